using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Decides which arrays of a file are meant, and says so wherever that is a guess.</summary>
internal sealed partial class VariableChoice(string path, IEnumerable<StoredArray> arrays, MatrixUse use, Warnings warnings)
{
    /// <summary>The one array to read, or the cells that make a stack, in the file's order.</summary>
    public List<StoredArray> Choose(string? variable)
    {
        if (variable is null)
        {
            return Likeliest(Listed(_ => true));
        }

        string wanted = Plain(variable);
        List<StoredArray> matches = Listed(array => array.Name == "" || Covers(wanted, Plain(array.Name)));
        if (matches is [{ Name: "" }])
        {
            warnings.Add(path, $"a .npy file holds one array and no variables, so {use.VariableFlag} has no effect.");
        }

        if (matches.FindAll(array => array.Name == variable) is [_] exact)
        {
            return Readable(exact);
        }

        // Every cell of a variable that is named is meant, but not every field.
        return matches.Count == 0 ? throw Refusal($"there is no numeric array {BadInput.Quote(variable)}", Listed(_ => true))
            : matches.Exists(array => Family(array) != Family(matches[0])) ? Likeliest(matches)
            : IsOneStack(Readable(matches)) ? matches
            : throw Refusal($"the arrays in {BadInput.Quote(variable)} differ in shape", matches);
    }

    /// <summary>The name that cells and the elements of a struct array share: <c>s.H</c> for <c>s(2).H{1}</c>.</summary>
    public static string Family(StoredArray array) => Subscript().Replace(array.Name, "");

    private static string Plain(string name) => name.TrimStart('/').Replace('/', '.');

    private static bool Covers(string wanted, string name) => Subscript().Replace(name, "") == wanted
        || (name.StartsWith(wanted, StringComparison.Ordinal) && name[wanted.Length..] is "" or ['{' or '(' or '.', ..]);

    private static bool IsOneStack(List<StoredArray> group) => group is [_]
        || (group.TrueForAll(array => Family(array) == Family(group[0]) && array.Shape.SequenceEqual(group[0].Shape))
            && group.DistinctBy(array => array.Name).Count() == group.Count);

    /// <summary>0 for a scalar, 1 for a vector, and 2 for what is or may hold a matrix.</summary>
    private static int Rank(StoredArray array) => array.IsOpaque ? 2 : Math.Min(2, array.Shape.Count(length => length > 1));

    private static string Show(List<StoredArray> group)
    {
        StoredArray first = group[0];
        string name = group.Count > 1 ? Family(first) : first.Name;
        return BadInput.Quote(first.IsOpaque ? name : $"{name} {ArrayShape.Show(first.Shape)}")
            + (group.Count > 1 ? $" (a stack of {group.Count})" : "")
            + (first.Obstacle is { } obstacle ? $" ({obstacle}, which cannot be read)" : "");
    }

    private static string List(IEnumerable<StoredArray> choices) => string.Join(", ", choices.GroupBy(Family)
        .Select(family => family.ToList())
        .SelectMany(family => IsOneStack(family) && family.TrueForAll(array => array.Obstacle is null)
            ? [family]
            : family.Select(array => new List<StoredArray> { array }))
        .Take(13)
        .Select((group, index) => index < 12 ? Show(group) : "..."));

    [GeneratedRegex(@"\{[0-9]+\}|\([0-9]+\)")]
    private static partial Regex Subscript();

    private List<StoredArray> Listed(Func<StoredArray, bool> isWanted)
    {
        List<StoredArray> listed =
            [.. arrays.Where(array => ArrayShape.Entries(array.Shape) > 0 && isWanted(array)).Take(ListingBudget.MaxArrays + 1)];
        return listed.Count <= ListingBudget.MaxArrays
            ? listed
            : throw BadInput.In(path, $"it holds more than {ListingBudget.MaxArrays} arrays. "
                + $"Name one with {use.VariableFlag}, or save the matrices as one stack.");
    }

    private List<StoredArray> Likeliest(List<StoredArray> listed)
    {
        List<StoredArray> candidates = Candidates(listed);
        List<StoredArray> chosen = Readable(candidates.Count > 0 && IsOneStack(candidates) ? candidates
            : Evident(candidates) is { } evident ? [evident]
            : throw Refusal("several arrays could be meant", listed));
        List<StoredArray> others = [.. listed.Except(chosen).Where(array => Rank(array) > 0).OrderByDescending(Rank)];
        if (others.Count > 0)
        {
            warnings.Add(path, $"took {Show(chosen)}. {use.VariableFlag} picks another: it also holds {List(others)}.");
        }
        else if (chosen.Count > 1)
        {
            warnings.Add(path, $"took {Show(chosen)}. {use.VariableFlag} {BadInput.Quote(chosen[0].Name)} picks one of them.");
        }

        return chosen;
    }

    // Scalars and vectors saved beside a matrix are its settings and axis labels, unless a vector looks more the part.
    private List<StoredArray> Candidates(List<StoredArray> listed)
    {
        int Likeness(StoredArray array) => (HasUsualName(array) ? 2 : 0) + (array.IsComplex ? 1 : 0);
        int highest = listed.Where(array => !array.IsOpaque).Select(Rank).DefaultIfEmpty().Max();
        int best = listed.Where(array => Rank(array) >= highest).Select(Likeness).DefaultIfEmpty().Max();
        return listed.FindAll(array => Rank(array) >= highest || (Rank(array) == 1 && array.IsComplex && Likeness(array) > best));
    }

    /// <summary>The only plain array, if it looks the part and the cells and unreadable things beside it do not.</summary>
    private StoredArray? Evident(List<StoredArray> candidates)
    {
        if (candidates.FindAll(array => array.Obstacle is null && Family(array) == array.Name) is not [var plain])
        {
            return null;
        }

        List<StoredArray> rivals = [.. candidates.Except([plain])];
        bool looksThePart = HasUsualName(plain) || (plain.IsComplex && !rivals.Exists(array => array.IsComplex));
        return looksThePart && !rivals.Exists(HasUsualName) ? plain : null;
    }

    private bool HasUsualName(StoredArray array) => use.IsUsualName(Plain(Family(array)).Split('.')[^1]);

    private List<StoredArray> Readable(List<StoredArray> chosen) => chosen.Find(array => array.Obstacle is not null) is { } bad
        ? throw BadInput.In(
            path, $"{BadInput.Quote(bad.Name)} cannot be read: it is {bad.Obstacle}. Save it as a plain, dense numeric array.")
        : chosen;

    private InvalidInputException Refusal(string problem, List<StoredArray> choices) => BadInput.In(path, choices.Count == 0
        ? "it holds no dense numeric array with entries."
        : $"{problem}. Pass {use.VariableFlag} with one of {List(choices.OrderByDescending(Rank))}.");
}

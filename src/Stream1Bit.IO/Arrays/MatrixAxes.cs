namespace Stream1Bit.IO;

/// <summary>Decides which axes of an array are a matrix's rows and columns, and says so wherever that is a guess.</summary>
/// <param name="source">The file and the variable, for messages.</param>
/// <param name="array">The array.</param>
/// <param name="use">What its matrices are for.</param>
/// <param name="warnings">Hears of guesses.</param>
internal sealed class MatrixAxes(string source, StoredArray array, MatrixUse use, Warnings warnings)
{
    private readonly long[] _shape = array.Shape;

    private string Shape => ArrayShape.Show(_shape);

    /// <summary>The roles that a list gives, which may leave out the axes of length 1.</summary>
    public AxisRole[] Named(string axes)
    {
        AxisRole[] named = AxisNames.Parse(axes, use);
        int[] longer = AxisGuess.Longer(_shape);
        AxisRole[] roles = named.Length == _shape.Length ? named
            : named.Length == longer.Length ? AxisGuess.Spread(named, longer, _shape.Length)
            : throw BadInput.In(source, $"{use.AxesFlag} {axes} names {named.Length} axes, but the shape is {Shape}.");
        if (Array.IndexOf(roles, AxisRole.Parts) is int parts and >= 0 && (array.IsComplex || _shape[parts] != 2))
        {
            throw BadInput.In(source, $"iq in {use.AxesFlag} needs an axis of length 2 in a real array, "
                + (array.IsComplex ? "but the entries are already complex." : $"but in {Shape} its length is {_shape[parts]}."));
        }

        if (longer.Any(axis => roles[axis] == AxisRole.Subcarrier))
        {
            warnings.Add(source, "the link is narrowband, so each subcarrier is one more matrix of the stack: "
                + $"{Describe(roles)}, used in turn in the order in which they are stored.");
        }

        return roles;
    }

    public AxisRole[] Guessed(bool isMatlab)
    {
        List<AxisGuess> guesses = [.. AxisGuess.For(array, isMatlab, use)];
        AxisGuess guess = guesses.Find(reading => use.Fits(new(array, reading.Roles))) ?? guesses.FirstOrDefault()
            ?? throw BadInput.In(source, $"the shape {Shape} has more than three axes. Name each with {use.AxesFlag}, "
                + $"from {use.RowName}, {use.ColumnName}, stack, subcarrier and iq, such as {Example()}.");
        if (!IsPlain(guess))
        {
            string convention = guess.Convention is null ? "" : $", in {guess.Convention}";
            warnings.Add(
                source,
                $"the shape {Shape} is read as {Describe(guess.Roles)}{convention}: {Flag(guess.Roles)}. "
                    + Alternative(guess, guesses, isMatlab));
        }

        return guess.Roles;
    }

    /// <summary>One matrix, or one precoding vector, that gives no sign of being transposed.</summary>
    private bool IsPlain(AxisGuess guess)
    {
        var layout = new MatrixLayout(array, guess.Roles);
        bool looksTransposed = use.IsChannel && use.Rows is null && layout.Rows > layout.Columns;
        return _shape.Length <= 2 && guess.Convention is null && use.Fits(layout) && !looksTransposed
            && (_shape.Length != 1 || use.IsPrecoder);
    }

    private string Alternative(AxisGuess guess, List<AxisGuess> guesses, bool isMatlab)
    {
        if (guess.Roles.Contains(AxisRole.Parts))
        {
            return "The axis iq is taken for real and imaginary parts. " + (guesses is [_, var real, ..]
                ? $"If the matrices are real, pass {Flag(real.Roles)}."
                : $"Pass {use.AxesFlag} if that is wrong.");
        }

        if (AxisGuess.PossibleParts(array) is [int pair, ..] && AxisGuess.WithParts(_shape, pair, isMatlab, use) is { } complex)
        {
            return $"If it holds real and imaginary parts, pass {Flag(complex.Roles)}.";
        }

        bool dropsAxes = guess.Convention is null && _shape.Length > 2;
        return (dropsAxes ? "Axes of length 1 are dropped. " : "") + $"Pass {use.AxesFlag} if that is wrong.";
    }

    private string Describe(AxisRole[] roles)
    {
        var layout = new MatrixLayout(array, roles);
        string kind = array.IsComplex || roles.Contains(AxisRole.Parts) ? "complex" : "real";
        return (layout.Matrices == 1 ? $"one {kind} matrix" : Text.Of($"{layout.Matrices:F0} {kind} matrices"))
            + $" of {layout.Rows} {use.RowName} by {layout.Columns} {use.ColumnName}";
    }

    private string Example() =>
        Flag([.. Enumerable.Repeat(AxisRole.Stack, _shape.Length - 3), AxisRole.Row, AxisRole.Column, AxisRole.Subcarrier]);

    private string Flag(AxisRole[] roles) => $"{use.AxesFlag} {AxisNames.Show(roles, use)}";
}

namespace Stream1Bit.IO;

/// <summary>Bounds the work of listing a file, whose cells, structs and groups may nest and repeat without end.</summary>
internal sealed class ListingBudget(string file)
{
    public const int MaxArrays = 100_000;

    private const int MaxDepth = 8, MaxVisits = 10 * MaxArrays;

    private int _visits;

    /// <summary>What stands in the list for a container that is not worth opening, or null.</summary>
    public static StoredArray? Closed(string name, int depth, double members) =>
        depth >= MaxDepth ? StoredArray.Unreadable(name, $"nested more than {MaxDepth} deep")
        : members > MaxArrays ? StoredArray.Unreadable(name, $"a set of more than {MaxArrays} arrays")
        : null;

    public void Visit()
    {
        if (++_visits > MaxVisits)
        {
            throw BadInput.In(file, $"it holds more than {MaxVisits} values. Save the matrices as one stack.");
        }
    }
}

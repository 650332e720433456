namespace Stream1Bit.IO;

/// <summary>Arithmetic on the lengths of an array's axes.</summary>
internal static class ArrayShape
{
    /// <summary>The number of entries, as a double so that no claim overflows it.</summary>
    public static double Entries(long[] shape) =>
        shape.Contains(0) ? 0 : shape.Aggregate(1.0, (product, length) => product * length);

    public static string Show(IEnumerable<long> shape) => $"[{string.Join(", ", shape)}]";

    /// <summary>How many entries apart the neighbours along each axis are stored.</summary>
    public static long[] Strides(long[] shape, bool columnMajor) =>
        [.. shape.Select((_, axis) => (long)Entries(columnMajor ? shape[..axis] : shape[(axis + 1)..]))];
}

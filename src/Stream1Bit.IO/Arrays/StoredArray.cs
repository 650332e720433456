using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>An array that a file offers, or something that may hold one but cannot be read.</summary>
/// <param name="Name">Its variable's name.</param>
/// <param name="Shape">The lengths of its axes, as the program that saved it shows them.</param>
/// <param name="IsComplex">Whether its entries are known to be complex.</param>
/// <param name="Read">
/// Reads the entries in stored order. It works only until the enumeration that gave this array moves on.
/// </param>
internal sealed record StoredArray(string Name, long[] Shape, bool IsComplex, Func<Complex[]> Read)
{
    /// <summary>Whether the first axis is the fastest.</summary>
    public bool ColumnMajor { get; init; }

    /// <summary>What the stored entries unpack to.</summary>
    public double UnpackedBytes { get; init; }

    /// <summary>What it is, if it cannot be read: "a sparse matrix".</summary>
    public string? Obstacle { get; private init; }

    /// <summary>Whether not even the shape of what it holds is known.</summary>
    public bool IsOpaque { get; private init; }

    public static StoredArray Unreadable(string name, string obstacle, long[]? shape = null, bool isComplex = false) =>
        new(name, shape ?? [], isComplex, () => throw new InvalidOperationException($"{name} is {obstacle}."))
        {
            Obstacle = obstacle,
            IsOpaque = shape is null,
        };
}

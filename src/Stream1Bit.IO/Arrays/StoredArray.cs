using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>A numeric array that a file offers.</summary>
/// <param name="Name">Its variable's name.</param>
/// <param name="Shape">The lengths of its axes, as the program that saved it shows them.</param>
/// <param name="ColumnMajor">Whether the first axis is the fastest.</param>
/// <param name="Fill">
/// Reads the entries in stored order. It works only until the enumeration that gave this array moves on.
/// </param>
internal sealed record StoredArray(string Name, long[] Shape, bool ColumnMajor, Action<Complex[]> Fill);

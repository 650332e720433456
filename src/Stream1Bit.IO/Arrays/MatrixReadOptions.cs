namespace Stream1Bit.IO;

/// <summary>Says which array of a file to read as matrices, and how.</summary>
public sealed record MatrixReadOptions
{
    /// <summary>
    /// The variable in a <c>.mat</c>, <c>.npz</c> or HDF5 file, such as <c>H</c>, <c>cells{2}</c> or <c>result.H</c>.
    /// </summary>
    public string? Variable { get; init; }

    /// <summary>
    /// The axes in the file's order, such as <c>stack,rx,tx</c> or <c>tx,streams</c>. <c>rows</c> and <c>columns</c> also work,
    /// <c>iq</c> is an axis of real and imaginary parts, and <c>stack</c> and <c>subcarrier</c> may repeat. By default the stack
    /// is NumPy's first axis and MATLAB's last.
    /// </summary>
    public string? Axes { get; init; }

    /// <summary>Hears of guesses that were made, once for each kind.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The most memory that reading may take. A larger array is refused before it is read.</summary>
    public long MemoryLimitBytes { get; init; } = 2L << 30;
}

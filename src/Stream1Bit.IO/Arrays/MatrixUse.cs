using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>What the matrices of a file are for, which guides the guesses and words the messages.</summary>
/// <param name="RowName">What <paramref name="AxesFlag"/> calls the rows.</param>
/// <param name="ColumnName">What it calls the columns.</param>
/// <param name="VariableFlag">The flag that picks the variable.</param>
/// <param name="AxesFlag">The flag that names the axes.</param>
internal sealed partial record MatrixUse(string RowName, string ColumnName, string VariableFlag, string AxesFlag)
{
    public static MatrixUse Any { get; } = new("rows", "columns", "--variable", "--axes");

    public static MatrixUse Channel { get; } = new("rx", "tx", "--variable", "--axes");

    public static MatrixUse Precoder { get; } = new("tx", "streams", "--precoder-variable", "--precoder-axes");

    /// <summary>The rows that are expected, if known.</summary>
    public int? Rows { get; init; }

    /// <summary>The columns that are expected, if known.</summary>
    public int? Columns { get; init; }

    /// <summary>How many matrices a stack is expected to have, if known.</summary>
    public int? Matrices { get; init; }

    public bool IsChannel => RowName == Channel.RowName;

    public bool IsPrecoder => RowName == Precoder.RowName;

    public bool Fits(MatrixLayout layout) =>
        layout.Rows == (Rows ?? layout.Rows) && layout.Columns == (Columns ?? layout.Columns)
        && !(IsPrecoder && layout.Columns > layout.Rows);

    /// <summary>Whether a variable has a name that such matrices usually have.</summary>
    public bool IsUsualName(string field) =>
        (!IsPrecoder && ChannelName().IsMatch(field)) || (!IsChannel && PrecoderName().IsMatch(field));

    [GeneratedRegex("^[Hh]($|[_0-9A-Z])|(?i:chan|^csi|^cfr)", RegexOptions.CultureInvariant)]
    private static partial Regex ChannelName();

    [GeneratedRegex("^[WwF]($|[_0-9A-Z])|(?i:precod)", RegexOptions.CultureInvariant)]
    private static partial Regex PrecoderName();
}

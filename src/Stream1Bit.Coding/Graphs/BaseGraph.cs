using System.Globalization;

namespace Stream1Bit.Coding;

/// <summary>
/// One of the two base graphs. The numbers in base-graphs.csv are those of 3GPP TS 38.212, Tables 5.3.2-2 and 5.3.2-3.
/// The columns are the information, four of core parity, and then one for each further row, which only that row touches.
/// </summary>
internal sealed class BaseGraph
{
    public const int CoreRows = 4;

    /// <summary>The first columns are never sent.</summary>
    public const int PuncturedColumns = 2;

    public const int MostColumns = 68, MostRows = 46, MostEdges = 316, MostEdgesInRow = 19;

    private readonly int[] _versionStarts;

    private BaseGraph(int number, int informationColumns, int[] versionStarts)
    {
        Number = number;
        InformationColumns = informationColumns;
        _versionStarts = versionStarts;
        Rows = ReadRows(number);

        // A row says nothing while two of its bits are unknown, so those that recover the punctured columns go first.
        Schedule =
        [
            .. Enumerable.Range(0, Rows.Length)
                .OrderBy(row => Rows[row].Count(entry => entry.Column < PuncturedColumns))
                .ThenBy(row => Rows[row].Length),
        ];
    }

    public static BaseGraph One { get; } = new(1, 22, [0, 17, 33, 56]);

    public static BaseGraph Two { get; } = new(2, 10, [0, 13, 25, 43]);

    public int Number { get; }

    public int InformationColumns { get; }

    public int CoreColumns => InformationColumns + CoreRows;

    public int Columns => InformationColumns + Rows.Length;

    public int MostBlockBits => InformationColumns * LdpcCode.MostZ;

    /// <summary>Each row's entries by rising column, with a shift for each of the eight sets of lifting sizes.</summary>
    public (int Column, int[] Shifts)[][] Rows { get; }

    /// <summary>The order in which a layered decoder takes the rows.</summary>
    public int[] Schedule { get; }

    /// <summary>The rule of §6.2.2 and §7.2.2.</summary>
    public static BaseGraph For(int dataBits, double rate) =>
        dataBits <= 292 || (dataBits <= 3824 && rate <= 0.67) || rate <= 0.25 ? Two : One;

    /// <summary>The column of an unlimited circular buffer at which a redundancy version starts (Table 5.4.2.1-2).</summary>
    public int StartOf(int redundancyVersion) => _versionStarts[redundancyVersion];

    private static (int Column, int[] Shifts)[][] ReadRows(int number)
    {
        using var table = new StreamReader(typeof(BaseGraph).Assembly.GetManifestResourceStream("base-graphs.csv")!);
        return
        [
            .. table.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Skip(1)
                .Select(line => Array.ConvertAll(line.Split(','), cell => int.Parse(cell, CultureInfo.InvariantCulture)))
                .Where(cells => cells[0] == number)
                .GroupBy(cells => cells[1], cells => (cells[2], cells[3..]))
                .Select(row => row.ToArray()),
        ];
    }
}

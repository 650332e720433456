using System.Collections.Concurrent;
using System.Numerics;

namespace Stream1Bit.Coding;

/// <summary>Check i of a row touches bit (i + Shift) mod Z of the column.</summary>
internal readonly record struct Edge(int Column, int Shift);

/// <summary>A base graph lifted by Z (TS 38.212 §5.3.2). A codeword here includes the punctured columns.</summary>
internal sealed class LdpcCode
{
    public const int MostZ = 384;

    private static readonly ConcurrentDictionary<(BaseGraph Graph, int Z), LdpcCode> Known = new();

    private LdpcCode(BaseGraph graph, int z)
    {
        Graph = graph;
        Z = z;
        int set = OddPart(z) / 2;
        Rows = Array.ConvertAll(graph.Rows, row => Array.ConvertAll(row, entry => new Edge(entry.Column, entry.Shifts[set] % z)));
        Encoder = new LdpcEncoder(graph, z, Rows);
    }

    /// <summary>The 51 sizes of Table 5.3.2-1, rising.</summary>
    public static int[] LiftingSizes { get; } = [.. Enumerable.Range(2, MostZ - 1).Where(z => OddPart(z) <= 15)];

    public BaseGraph Graph { get; }

    public int Z { get; }

    public Edge[][] Rows { get; }

    public LdpcEncoder Encoder { get; }

    /// <summary>K, fillers included: 22 Z or 10 Z.</summary>
    public int InformationBits => Graph.InformationColumns * Z;

    public int PuncturedBits => BaseGraph.PuncturedColumns * Z;

    public int CodewordBits => Graph.Columns * Z;

    public static LdpcCode Of(BaseGraph graph, int z) => Known.GetOrAdd((graph, z), static key => new LdpcCode(key.Graph, key.Z));

    private static int OddPart(int z) => z >> BitOperations.TrailingZeroCount(z);
}

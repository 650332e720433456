using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>Finds each parity column as a sum of rotated earlier ones. A bit takes a byte, so a rotation is an offset.</summary>
internal sealed class LdpcEncoder
{
    private readonly BaseGraph _graph;
    private readonly int _z;

    // For each parity column, where its terms start in a buffer that holds every core column twice over.
    private readonly int[][] _terms;

    public LdpcEncoder(BaseGraph graph, int z, Edge[][] rows)
    {
        _graph = graph;
        _z = z;
        _terms = new int[rows.Length][];

        // In the sum of the core rows all parity cancels but one rotation of its first column: two of three shifts are equal.
        Edge[] core = [.. rows.Take(BaseGraph.CoreRows).SelectMany(row => row)];
        int left = core.Where(edge => edge.Column == graph.InformationColumns).Aggregate(0, (sum, edge) => sum ^ edge.Shift);
        _terms[0] = [.. core.Where(edge => edge.Column < graph.InformationColumns).Select(edge => Start(edge, z - left))];

        // Every other parity column is the last of some row, unshifted.
        for (int parity = 1; parity < rows.Length; parity++)
        {
            _terms[parity] = [.. rows[parity < BaseGraph.CoreRows ? parity - 1 : parity][..^1].Select(edge => Start(edge, 0))];
        }

        int Start(Edge edge, int rotation) => (2 * z * edge.Column) + ((edge.Shift + rotation) % z);
    }

    /// <summary>
    /// Fills in the parity after the information, up to the column that holds bit <paramref name="reach"/> − 1.
    /// The codeword needs <see cref="Workspace.Slack"/> after that column.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Complete(Span<byte> codeword, int reach)
    {
        int z = _z;
        Span<byte> doubled = Workspace.OfThread.DoubledColumns;
        for (int column = 0; column * z < reach; column++)
        {
            Span<byte> bits = codeword[(column * z)..];
            if (column >= _graph.InformationColumns)
            {
                Sum(doubled, _terms[column - _graph.InformationColumns], z, bits);
            }

            if (column < _graph.CoreColumns)
            {
                bits[..z].CopyTo(doubled[(2 * column * z)..]);
                bits[..z].CopyTo(doubled[(((2 * column) + 1) * z)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum(ReadOnlySpan<byte> doubled, int[] terms, int z, Span<byte> bits)
    {
        for (int i = 0; i < z; i += Vector<byte>.Count)
        {
            Vector<byte> sum = Vector<byte>.Zero;
            foreach (int start in terms)
            {
                sum ^= new Vector<byte>(doubled.Slice(start + i, Vector<byte>.Count));
            }

            sum.CopyTo(bits[i..]);
        }
    }
}

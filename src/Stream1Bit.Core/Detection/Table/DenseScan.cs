using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Scores every hypothesis of an <see cref="ExactTable"/> for some of a tile's vectors, and gives the sink at least those
/// within a margin of the best. A lane is one vector at one quarter turn, so each entry is read once.
/// </summary>
internal readonly unsafe ref struct DenseScan<TSink>(
    ExactTable table, SignalTile received, ulong vectors, float margin, TSink sink) : IKernel
    where TSink : IScoreSink, allows ref struct
{
    /// <summary>Registers scored side by side, which hides the latency of each one's chain of sums.</summary>
    private const int Registers = 4;

    private readonly TSink _sink = sink;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IKernel.Run<TFloats, TDoubles, TWords>()
    {
        using var scratch = Scratch.Open();
        (int size, int rotations, int group) = (table.Size, table.Rotations, Registers * TDoubles.Count);
        int columns = Simd.RoundUp(BitOperations.PopCount(vectors) * rotations, group);
        double* samples = scratch.TakePointer<double>(columns * size), limits = scratch.TakePointer<double>(columns);
        double* whitened = scratch.TakePointer<double>(group * size), metrics = scratch.TakePointer<double>(group);
        Span<int> owners = scratch.Take<int>(columns), hypotheses = scratch.Take<int>(rotations);
        Span<double> work = scratch.Take<double>(table.EntryLength);
        Gather(group, new(samples, columns * size), new(limits, columns), owners);
        for (int step = 0; step < table.Entries; step++)
        {
            // A scattered order meets both values of every bit early, which lowers the limits.
            int index = (int)((uint)step * 0x9E3779B1 & (uint)(table.Entries - 1));
            if (step % 16 == 0)
            {
                Checkpoints.Reach();
            }

            hypotheses[0] = -1;
            fixed (double* entry = table.Entry(index, work))
            {
                for (int first = 0; first < columns; first += group)
                {
                    uint close = Score((TDoubles*)(samples + first * size), entry, size, (TDoubles*)whitened,
                        (TDoubles*)(limits + first), (TDoubles*)metrics);
                    for (; close != 0; close &= close - 1)
                    {
                        int lane = BitOperations.TrailingZeroCount(close), rotation = lane & (rotations - 1);
                        _sink.Add(owners[first + lane], Hypothesis(index, rotation, hypotheses), metrics[lane]);

                        // An exact tie must stay under the limit, so that the lowest label can win it.
                        double limit = Math.Min(metrics[lane] + margin, _sink.Ceiling(owners[first + lane]))
                            + 1e-9 * (1 + Math.Abs(metrics[lane]));
                        if (limit < limits[first + lane])
                        {
                            new Span<double>(limits + first + lane - rotation, rotations).Fill(limit);
                        }
                    }
                }
            }
        }
    }

    /// <summary>Solves L w = z − μ for a group of lanes, and returns those whose metric is under its limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Score<TDoubles>(
        TDoubles* z, double* entry, int size, TDoubles* whitened, TDoubles* limits, TDoubles* metrics)
        where TDoubles : unmanaged, ILanes<TDoubles, double>
    {
        TDoubles sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        double* factor = entry + size;
        for (int i = 0; i < size; i++, z += Registers)
        {
            TDoubles known0 = TDoubles.All(entry[i]), known1 = known0, known2 = known0, known3 = known0;
            TDoubles* w = whitened;
            for (double* diagonal = factor + i; factor < diagonal; factor++, w += Registers)
            {
                TDoubles weight = TDoubles.All(*factor);
                known0 = TDoubles.MultiplyAdd(weight, w[0], known0);
                known1 = TDoubles.MultiplyAdd(weight, w[1], known1);
                known2 = TDoubles.MultiplyAdd(weight, w[2], known2);
                known3 = TDoubles.MultiplyAdd(weight, w[3], known3);
            }

            TDoubles inverse = TDoubles.All(*factor++);
            w[0] = known0 = (z[0] - known0) * inverse;
            w[1] = known1 = (z[1] - known1) * inverse;
            w[2] = known2 = (z[2] - known2) * inverse;
            w[3] = known3 = (z[3] - known3) * inverse;
            sum0 = TDoubles.MultiplyAdd(known0, known0, sum0);
            sum1 = TDoubles.MultiplyAdd(known1, known1, sum1);
            sum2 = TDoubles.MultiplyAdd(known2, known2, sum2);
            sum3 = TDoubles.MultiplyAdd(known3, known3, sum3);
        }

        TDoubles logDeterminant = TDoubles.All(*factor);
        return TDoubles.LessBits(metrics[0] = sum0 + logDeterminant, limits[0])
            | TDoubles.LessBits(metrics[1] = sum1 + logDeterminant, limits[1]) << TDoubles.Count
            | TDoubles.LessBits(metrics[2] = sum2 + logDeterminant, limits[2]) << (2 * TDoubles.Count)
            | TDoubles.LessBits(metrics[3] = sum3 + logDeterminant, limits[3]) << (3 * TDoubles.Count);
    }

    /// <summary>Lays the vectors out as [groups, coordinates, lanes]. Spare lanes get a limit that nothing is under.</summary>
    private void Gather(int group, Span<double> samples, Span<double> limits, Span<int> owners)
    {
        using var scratch = Scratch.Open();
        Span<double> projected = scratch.Take<double>(table.Size);
        samples.Clear();
        limits.Fill(double.NegativeInfinity);
        int column = 0;
        for (ulong rest = vectors; rest != 0; rest &= rest - 1)
        {
            int vector = BitOperations.TrailingZeroCount(rest);
            _sink.Forget(vector);
            table.Project(received, vector, projected);
            for (int rotation = 0; rotation < table.Rotations; rotation++, column++)
            {
                (owners[column], limits[column]) = (vector, double.PositiveInfinity);
                for (int i = 0; i < projected.Length; i++)
                {
                    samples[(column / group * projected.Length + i) * group + column % group] = projected[i];
                }

                ExactTable.RotateBack(projected);
            }
        }
    }

    /// <summary>Most entries are close for no lane, so their hypotheses are named only on demand.</summary>
    private int Hypothesis(int index, int rotation, Span<int> hypotheses)
    {
        if (hypotheses[0] < 0)
        {
            hypotheses[0] = index;
            for (int i = 1; i < hypotheses.Length; i++)
            {
                hypotheses[i] = table.Rotate(hypotheses[i - 1]);
            }
        }

        return hypotheses[rotation];
    }
}

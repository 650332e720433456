using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>
/// Layered min-sum in bytes, by an <see cref="ICheckRule"/>, with the Z checks of a row in SIMD lanes. It works in the
/// thread's <see cref="Workspace"/>, so a thread has one at a time.
/// </summary>
/// <remarks>
/// A column stays in the rotation of the row that last wrote it, followed by a copy of its first register. So every store is
/// aligned, a rotation is one unaligned load, and a Z that does not fill its last register needs no mask: the copy covers the
/// spare lanes.
/// </remarks>
internal unsafe ref struct LayeredDecoder<TLanes>
    where TLanes : unmanaged, IByteLanes<TLanes>
{
    private readonly LdpcCode _code;
    private readonly ReadOnlySpan<int> _layers;
    private readonly Span<int> _rotations;
    private readonly sbyte* _columns;
    private readonly sbyte* _messages;
    private readonly sbyte* _rotated;
    private readonly Check* _checks;
    private readonly int _z;
    private readonly int _paddedZ;
    private bool _hasMessages;

    /// <summary>Starts from the LLRs of a codeword's first columns, the core at least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LayeredDecoder(LdpcCode code, ReadOnlySpan<sbyte> llrs)
    {
        int z = code.Z, columns = llrs.Length / z;
        ArgumentOutOfRangeException.ThrowIfLessThan(columns, code.Graph.CoreColumns);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, code.Graph.Columns);
        Workspace work = Workspace.OfThread;
        _code = code;
        _z = z;
        _paddedZ = (z + TLanes.Count - 1) & -TLanes.Count;
        _columns = work.Columns;
        _messages = work.Messages;
        _rotated = work.Rotated;
        _checks = (Check*)work.Checks;
        _rotations = work.Rotations;
        _rotations.Clear();
        for (int column = 0; column < columns; column++)
        {
            llrs.Slice(column * z, z).CopyTo(new Span<sbyte>(Column(column), z));
            CloseRing(Column(column), z);
        }

        // A row whose own parity was not received says nothing.
        int layers = 0;
        foreach (int row in code.Graph.Schedule)
        {
            int own = code.Graph.InformationColumns + row;
            if (row < BaseGraph.CoreRows || (own < columns && llrs.Slice(own * z, z).ContainsAnyExcept((sbyte)0)))
            {
                work.Layers[layers++] = row;
            }
        }

        _layers = work.Layers.AsSpan(0, layers);
    }

    /// <summary>Updates every row once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Iterate<TRule>()
        where TRule : struct, ICheckRule
    {
        Tap* taps = stackalloc Tap[BaseGraph.MostEdgesInRow];
        sbyte* messages = _messages;
        foreach (int row in _layers)
        {
            Edge[] edges = _code.Rows[row];
            Tap* end = Aim(edges, taps);
            int length = edges.Length * _paddedZ;
            if (!_hasMessages)
            {
                new Span<sbyte>(messages, length).Clear();
            }

            Gather<TRule>(taps, end, messages, _rotated, _checks, _z);
            Scatter<TRule>(taps, end, messages, _rotated, _checks, _z);
            foreach (Edge edge in edges)
            {
                _rotations[edge.Column] = edge.Shift;
                CloseRing(Column(edge.Column), _z);
            }

            messages += length;
        }

        _hasMessages = true;
    }

    /// <summary>
    /// Whether the signs satisfy the core rows, but for at most <paramref name="excused"/> checks. Signs that satisfy them all
    /// are part of exactly one codeword, as each further row only defines parity of its own.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly bool CoreParityHolds(int excused = 0)
    {
        Tap* taps = stackalloc Tap[BaseGraph.MostEdgesInRow];
        nint z = _z;
        for (int row = 0; row < BaseGraph.CoreRows; row++)
        {
            Tap* end = Aim(_code.Rows[row], taps);
            for (nint i = 0; i < z; i += TLanes.Count)
            {
                TLanes signs = TLanes.All(0);
                for (Tap* tap = taps; tap < end; tap++)
                {
                    signs ^= Read(tap, i, z);
                }

                ulong inUse = z - i >= 64 ? ulong.MaxValue : (1UL << (int)(z - i)) - 1;
                excused -= BitOperations.PopCount(TLanes.SignBits(signs) & inUse);
                if (excused < 0)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Writes the first columns' LLRs in their natural order. Needs <see cref="Workspace.Slack"/> after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void ReadPosteriors(int columns, Span<sbyte> llrs)
    {
        nint z = _z;
        fixed (sbyte* start = llrs[..((columns * _z) + TLanes.Count)])
        {
            for (int column = 0; column < columns; column++)
            {
                Tap tap = Aim(new Edge(column, 0));
                for (nint i = 0; i < z; i += TLanes.Count)
                {
                    TLanes.Store(Read(&tap, i, z), start + (column * z) + i);
                }
            }
        }
    }

    /// <summary>Lines a row's bits up with its checks, and answers what they say without the row's last messages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Gather<TRule>(Tap* taps, Tap* end, sbyte* messages, sbyte* rotated, Check* checks, nint z)
        where TRule : struct, ICheckRule
    {
        for (nint i = 0; i < z; i += TLanes.Count, checks++)
        {
            TLanes least = TLanes.All(sbyte.MaxValue), second = least, third = least, signs = TLanes.All(0);
            for (Tap* tap = taps; tap < end; tap++, messages += TLanes.Count, rotated += TLanes.Count)
            {
                TLanes posterior = Read(tap, i, z);
                TLanes.Store(posterior, rotated);
                TLanes said = TLanes.SubtractSaturate(posterior, TLanes.Load(messages));
                TLanes size = TLanes.Abs(said);
                if (TRule.Minima == 3)
                {
                    third = TLanes.MinUnsigned(third, TLanes.MaxUnsigned(second, size));
                }

                second = TLanes.MinUnsigned(second, TLanes.MaxUnsigned(least, size));
                least = TLanes.MinUnsigned(least, size);
                signs ^= said;
            }

            TLanes both = Combine<TRule>(least, second);
            checks->Least = least;
            checks->Signs = signs;
            if (TRule.Minima == 3)
            {
                checks->Second = second;
                TLanes toLeast = TLanes.MaxUnsigned(Combine<TRule>(second, third), TLanes.MinUnsigned(second, TLanes.All(1)));
                checks->ToLeast = Limit(toLeast, TRule.OffsetToLeast);
                checks->ToSecond = Limit(Combine<TRule>(least, third), TRule.OffsetToLeast);
                checks->ToOthers = Limit(Combine<TRule>(both, third), TRule.OffsetToOthers);
            }
            else
            {
                checks->ToLeast = Limit(second, TRule.OffsetToLeast);
                checks->ToOthers = Limit(both, TRule.OffsetToOthers);
            }
        }
    }

    /// <summary>Exchanges the row's last messages for its answers, in the bits and in the messages kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Scatter<TRule>(Tap* taps, Tap* end, sbyte* messages, sbyte* rotated, Check* checks, nint z)
        where TRule : struct, ICheckRule
    {
        for (nint i = 0; i < z; i += TLanes.Count, checks++)
        {
            TLanes least = checks->Least, signs = checks->Signs, toLeast = checks->ToLeast, toOthers = checks->ToOthers;
            for (Tap* tap = taps; tap < end; tap++, messages += TLanes.Count, rotated += TLanes.Count)
            {
                TLanes before = TLanes.Load(rotated), message = TLanes.Load(messages);
                TLanes said = TLanes.SubtractSaturate(before, message);
                TLanes own = TLanes.Abs(said);
                TLanes size = TRule.Minima == 3 ? TLanes.IfEqual(own, checks->Second, checks->ToSecond, toOthers) : toOthers;
                size = TLanes.IfEqual(own, least, toLeast, size);
                TLanes after = TLanes.AddSaturate(before, TLanes.NegateWhereNegative(size, said ^ signs) - message);
                TLanes.Store(after, tap->Column + i);

                // A message moves only as far as saturation let its bit move, so a bit stays the exact sum of its channel
                // value and its messages. Otherwise certain bits wear away, and a nearly decoded block falls apart.
                TLanes.Store(message + after - before, messages);
            }
        }
    }

    /// <summary>a ⊞ b, for a ≤ b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Combine<TRule>(TLanes a, TLanes b)
        where TRule : struct, ICheckRule
    {
        TLanes most = TLanes.All(TRule.MostCorrection);
        return Reduce(a + Reduce(most, (a + b) >>> 2), Reduce(most, (b - a) >>> 2));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Limit(TLanes size, sbyte offset) => TLanes.MinUnsigned(
        size - TLanes.MinUnsigned(TLanes.All(offset), (size + TLanes.All(2)) >>> 2), TLanes.All(MinSum.MostMessage));

    /// <summary>max(0, a − b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Reduce(TLanes a, TLanes b) => TLanes.MaxUnsigned(a, b) - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Read(Tap* tap, nint i, nint z)
    {
        // (turn + i) mod Z without a branch, which would be mispredicted.
        nint at = tap->TurnLessZ + i;
        return TLanes.Load(tap->Column + at + ((at >> 63) & z));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CloseRing(sbyte* column, int z) => TLanes.Store(TLanes.Load(column), column + z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly sbyte* Column(int column) => _columns + (column * (_paddedZ + TLanes.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Tap Aim(Edge edge)
    {
        int rotation = edge.Shift - _rotations[edge.Column];
        return new Tap { Column = Column(edge.Column), TurnLessZ = rotation - (~(rotation >> 31) & _z) };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Tap* Aim(Edge[] edges, Tap* taps)
    {
        foreach (Edge edge in edges)
        {
            *taps++ = Aim(edge);
        }

        return taps;
    }

    /// <summary>Where an edge reads: its column, and how far that must turn from where it was left.</summary>
    private struct Tap
    {
        public sbyte* Column;
        public nint TurnLessZ;
    }

    /// <summary>A register of checks: the least magnitudes that each heard, the product of signs, and its answers.</summary>
    private struct Check
    {
        public TLanes Least;
        public TLanes Signs;
        public TLanes ToLeast;
        public TLanes ToOthers;
        public TLanes Second;
        public TLanes ToSecond;
    }
}

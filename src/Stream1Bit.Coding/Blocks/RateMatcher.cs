using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stream1Bit.Coding;

/// <summary>
/// Bit selection and interleaving (TS 38.212 §5.4.2), and their inverses. The <em>buffer</em> is the codeword without its
/// punctured columns, cut to N_cb, and the <em>ring</em> is the buffer without its fillers. Bit i of symbol j is ring bit
/// start + i × symbols + j, read circularly.
/// </summary>
internal sealed class RateMatcher
{
    private readonly int _fillerStart;
    private readonly int _fillers;
    private readonly int _start;

    public RateMatcher(int bufferBits, int fillerStart, int fillers, int k0, int codedBits, int bitsPerSymbol)
    {
        _fillerStart = fillerStart;
        _fillers = fillers;
        RingBits = bufferBits - fillers;
        _start = (k0 - Math.Clamp(k0 - fillerStart, 0, fillers)) % RingBits;
        BitsPerSymbol = bitsPerSymbol;
        Symbols = codedBits / bitsPerSymbol;
    }

    public int RingBits { get; }

    public int BitsPerSymbol { get; }

    public int Symbols { get; }

    public int CodedBits => Symbols * BitsPerSymbol;

    /// <summary>Some bits are sent more than once.</summary>
    public bool Repeats => CodedBits > RingBits;

    /// <summary>No bit of the buffer is sent from here on.</summary>
    public int Reach => Math.Max(Math.Min(_start + CodedBits, RingBits), _fillerStart) + _fillers;

    /// <summary>Makes labels from a buffer of one bit a byte, which it spoils, and which needs slack at its end.</summary>
    /// <typeparam name="TIndex"><see cref="byte"/> or <see cref="ushort"/>.</typeparam>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select<TIndex>(Span<byte> buffer, Span<TIndex> symbols)
        where TIndex : unmanaged
    {
        int lanes = Vector<TIndex>.Count, ring = RingBits, count = Symbols;
        buffer[(_fillerStart + _fillers)..Reach].CopyTo(buffer[_fillerStart..]);
        for (int i = 0; i < lanes; i++)
        {
            buffer[ring + i] = buffer[i];
        }

        int nextBit = count % ring, nextSymbols = lanes % ring;
        Span<TIndex> last = stackalloc TIndex[lanes];
        for (int symbol = 0, first = _start; symbol < count; symbol += lanes, first = Wrap(first + nextSymbols, ring))
        {
            Vector<TIndex> indices = Vector<TIndex>.Zero;
            for (int bit = 0, at = first; bit < BitsPerSymbol; bit++, at = Wrap(at + nextBit, ring))
            {
                var bits = new Vector<byte>(buffer.Slice(at, Vector<byte>.Count));
                indices += indices
                    + (typeof(TIndex) == typeof(byte) ? bits.As<byte, TIndex>() : Vector.WidenLower(bits).As<ushort, TIndex>());
            }

            if (!indices.TryCopyTo(symbols[symbol..count]))
            {
                indices.CopyTo(last);
                last[..(count - symbol)].CopyTo(symbols[symbol..]);
            }
        }
    }

    /// <summary>Adds LLRs in the order sent to those of the ring. NaN counts as 0, and no sum overflows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(ReadOnlySpan<float> llrs, Span<float> ring)
    {
        const float Most = float.MaxValue / 2;
        int at = _start, bits = BitsPerSymbol, length = RingBits;
        for (int bit = 0; bit < bits; bit++)
        {
            for (int i = bit; i < llrs.Length; i += bits, at = Wrap(at + 1, length))
            {
                float sum = ring[at] + llrs[i];
                if (!float.IsNaN(sum))
                {
                    ring[at] = float.MinNative(float.MaxNative(sum, -Most), Most);
                }
            }
        }
    }

    /// <summary>
    /// Puts LLRs in the order sent, with slack at their end, into the buffer up to its <see cref="Reach"/>.
    /// Fillers are certain zeros, and what was not sent is unknown. Not for a matcher that <see cref="Repeats"/>.
    /// </summary>
    public void Restore(ReadOnlySpan<sbyte> llrs, Span<sbyte> buffer)
    {
        if (BitsPerSymbol > 1)
        {
            Span<sbyte> deinterleaved = Workspace.OfThread.Deinterleaved;
            Deinterleave(llrs, deinterleaved);
            llrs = deinterleaved;
        }

        buffer[..Reach].Clear();
        buffer.Slice(_fillerStart, _fillers).Fill(sbyte.MaxValue);
        for (int done = 0, at = _start; done < CodedBits;)
        {
            bool beforeFillers = at < _fillerStart;
            int run = Math.Min(CodedBits - done, (beforeFillers ? _fillerStart : RingBits) - at);
            llrs.Slice(done, run).CopyTo(buffer[(beforeFillers ? at : at + _fillers)..]);
            done += run;
            at = Wrap(at + run, RingBits);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Wrap(int position, int length) => position >= length ? position - length : position;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deinterleave(ReadOnlySpan<sbyte> llrs, Span<sbyte> planes)
    {
        // Sixteen symbols fill as many registers as a symbol has bits. A shuffle gives 0 for a lane that is in another register.
        int bits = BitsPerSymbol, count = Symbols;
        Vector128<sbyte> firstLanes = Vector128<sbyte>.Indices * (sbyte)bits, register = Vector128.Create((sbyte)16);
        for (int bit = 0; bit < bits; bit++)
        {
            for (int symbol = 0; symbol < count; symbol += 16)
            {
                ReadOnlySpan<sbyte> group = llrs.Slice((symbol * bits) + bit, 16 * bits);
                Vector128<sbyte> plane = Vector128<sbyte>.Zero, lanes = firstLanes;
                for (; group.Length >= 16; group = group[16..], lanes -= register)
                {
                    plane |= Vector128.Shuffle(Vector128.Create(group), lanes);
                }

                plane.CopyTo(planes[((bit * count) + symbol)..]);
            }
        }
    }
}

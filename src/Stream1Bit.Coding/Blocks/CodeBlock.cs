using System.Runtime.Intrinsics;

namespace Stream1Bit.Coding;

/// <summary>The chain of one code block: CRC, fillers, LDPC and rate matching. Its callers check their arguments.</summary>
internal sealed class CodeBlock
{
    private readonly Crc _crc;
    private readonly RateMatcher _wholeRing;

    public CodeBlock(
        LdpcCode code, int blockBits, Crc crc, int codedBits, int bitsPerSymbol, int redundancyVersion,
        int mostBufferBits = int.MaxValue)
    {
        Code = code;
        BlockBits = blockBits;
        _crc = crc;
        int wholeBits = code.CodewordBits - code.PuncturedBits;
        BufferBits = Math.Min(wholeBits, mostBufferBits);
        int fillerStart = blockBits - code.PuncturedBits, fillers = code.InformationBits - blockBits;
        int k0 = code.Graph.StartOf(redundancyVersion) * BufferBits / wholeBits * code.Z;
        Matcher = new RateMatcher(BufferBits, fillerStart, fillers, k0, codedBits, bitsPerSymbol);
        _wholeRing = new RateMatcher(BufferBits, fillerStart, fillers, 0, Matcher.RingBits, 1);
    }

    public LdpcCode Code { get; }

    public RateMatcher Matcher { get; }

    public int BlockBits { get; }

    /// <summary>N_cb, fillers included.</summary>
    public int BufferBits { get; }

    public int DataBits => BlockBits - _crc.Bits;

    public void Encode<TIndex>(ReadOnlySpan<byte> data, Span<TIndex> symbols)
        where TIndex : unmanaged
    {
        Workspace work = Workspace.OfThread;
        Span<byte> block = work.Block.AsSpan(0, PackedBits.BytesFor(BlockBits)), codeword = work.CodewordBits;
        PackedBits.Copy(data, 0, block, 0, DataBits);
        _crc.Append(block, DataBits);
        PackedBits.Unpack(block, codeword);
        codeword[BlockBits..Code.InformationBits].Clear();
        Code.Encoder.Complete(codeword, Code.PuncturedBits + Matcher.Reach);
        Matcher.Select(codeword[Code.PuncturedBits..], symbols);
    }

    public DecodeResult Decode(ReadOnlySpan<float> llrs, Span<byte> data, int mostIterations)
    {
        if (!Matcher.Repeats)
        {
            return Decode(Matcher, llrs, data, mostIterations);
        }

        // Repeats are summed before they are quantised, as each alone may be less than a step.
        Span<float> ring = Workspace.OfThread.SoftBuffer.AsSpan(0, Matcher.RingBits);
        ring.Clear();
        return Decode(llrs, ring, data, mostIterations);
    }

    /// <summary>Adds the LLRs to those that <paramref name="ring"/> holds already, and decodes the sum.</summary>
    public DecodeResult Decode(ReadOnlySpan<float> llrs, Span<float> ring, Span<byte> data, int mostIterations)
    {
        Matcher.Accumulate(llrs, ring);
        return Decode(_wholeRing, ring, data, mostIterations);
    }

    /// <summary>Makes each attempt in turn until the block is good. If it never is, the first gives the best guess.</summary>
    private DecodeResult Decode(RateMatcher matcher, ReadOnlySpan<float> llrs, Span<byte> data, int mostIterations)
    {
        Workspace work = Workspace.OfThread;
        Span<Attempt> attempts = stackalloc Attempt[GainControl.MostAttempts];
        int count = GainControl.Plan(llrs, BlockBits, attempts);
        DecodeResult result = default;
        for (int i = 0; i < count && !result.IsGood; i++)
        {
            result = Make(attempts[i], matcher, llrs, work, mostIterations);
            if (i == 0 || result.IsGood)
            {
                PackedBits.Copy(work.Block, 0, data, 0, DataBits);
            }
        }

        return result;
    }

    private DecodeResult Make(Attempt attempt, RateMatcher matcher, ReadOnlySpan<float> llrs, Workspace work, int mostIterations)
    {
        int reach = Code.PuncturedBits + matcher.Reach;
        int columns = Math.Max((reach + Code.Z - 1) / Code.Z, Code.Graph.CoreColumns);
        Span<sbyte> codeword = work.CodewordLlrs.AsSpan(0, columns * Code.Z);
        Quantiser.Quantise(llrs, attempt, work.Quantised);
        codeword[..Code.PuncturedBits].Clear();
        matcher.Restore(work.Quantised, codeword[Code.PuncturedBits..]);
        codeword[reach..].Clear();
        return Vector512.IsHardwareAccelerated ? Iterate<ByteLanes512>(codeword, attempt, work, mostIterations)
            : Vector256.IsHardwareAccelerated ? Iterate<ByteLanes256>(codeword, attempt, work, mostIterations)
            : Iterate<ByteLanes128>(codeword, attempt, work, mostIterations);
    }

    /// <summary>Leaves the decided block in <see cref="Workspace.Block"/>.</summary>
    private DecodeResult Iterate<TLanes>(ReadOnlySpan<sbyte> codeword, Attempt attempt, Workspace work, int mostIterations)
        where TLanes : unmanaged, IByteLanes<TLanes>
    {
        var decoder = new LayeredDecoder<TLanes>(Code, codeword);
        Span<sbyte> posteriors = work.CodewordLlrs;

        // There is no check before the first iteration, since the punctured bits are unknown until then.
        for (int iteration = 1; ; iteration++)
        {
            // Most mixed blocks are so strong that one quick iteration is enough.
            if (attempt.UsesThreeMinima && iteration > 1)
            {
                decoder.Iterate<ThreeMinima>();
            }
            else
            {
                decoder.Iterate<TwoMinima>();
            }

            // Four core parity bits form a cycle that can stay wrong for ever, failing one check while the data is right.
            // That would be an error floor, so in the end a few checks in a large block are left to the CRC.
            bool isLast = iteration == mostIterations;
            bool parityHolds = decoder.CoreParityHolds(excused: isLast ? Code.Z / 96 : 0);
            if (parityHolds || isLast)
            {
                decoder.ReadPosteriors(Code.Graph.InformationColumns, posteriors);
                PackedBits.PackSigns(posteriors[..((BlockBits + 15) & ~15)], work.Block);

                // An undecided bit reads as 0, and a block of zeros passes both parity and CRC.
                bool isDecided = !posteriors[..BlockBits].Contains((sbyte)0);
                bool isGood = parityHolds && isDecided && _crc.Compute(work.Block, BlockBits) == 0;
                if (isGood || isLast)
                {
                    return new DecodeResult(isGood, iteration);
                }
            }
        }
    }
}

using System.Numerics.Tensors;
using Stream1Bit.Coding;

namespace Stream1Bit;

/// <summary>
/// One code block on its way. Its vectors may lie in several frames, on several workers: the first to need its labels encodes
/// it, and the last to bring its LLRs decodes it. Blocks are pooled.
/// </summary>
internal sealed class BlockInFlight(int blockBits, int detectors)
{
    private readonly Lock _encoding = new();
    private readonly byte[] _sent = new byte[(blockBits - BlockCode.CrcBits + 7) / 8];
    private readonly byte[] _decoded = new byte[(blockBits - BlockCode.CrcBits + 7) / 8];
    private float[] _llrs = [];
    private byte[] _indices = [];
    private BlockCode? _code;
    private long? _seed;
    private int _vectorsAwaited;
    private bool _isEncoded;

    /// <summary>The index of its first vector among the stream's data vectors.</summary>
    public long Start { get; private set; }

    public BlockFormat Format { get; private set; }

    /// <summary>The data to send, unless that is seeded.</summary>
    public Span<byte> Sent => _sent;

    /// <summary>The first detector's result, in whole bytes.</summary>
    public ReadOnlySpan<byte> Decoded => _decoded.AsSpan(0, Format.DataBits / 8);

    /// <summary>Whether the first detector's result passed its check, which is all that a receiver knows.</summary>
    public bool HasPassed { get; private set; }

    /// <summary>Each detector's counts for this block.</summary>
    public CodedCounts[] Counts { get; } = new CodedCounts[detectors];

    /// <summary>Before scrambling, [vectors, streams].</summary>
    public Span<byte> Indices => _indices.AsSpan(0, _code!.Symbols);

    /// <summary>Those of all the detectors, each one's in turn.</summary>
    public int LlrCount => detectors * _code!.CodedBits;

    /// <summary>Where its LLRs meet if it lies in several frames.</summary>
    public Span<float> SharedLlrs => _llrs.AsSpan(0, LlrCount);

    /// <summary>Begins another block. With a seed, its data is drawn from that.</summary>
    public void Begin(long start, BlockFormat format, BlockCode code, long? seed)
    {
        (Start, Format, _code, _seed, _vectorsAwaited, _isEncoded) = (start, format, code, seed, format.Vectors, false);
        _indices = _indices.Length < code.Symbols ? new byte[code.Symbols] : _indices;
        _llrs = _llrs.Length < LlrCount ? GC.AllocateUninitializedArray<float>(LlrCount) : _llrs;
    }

    public void EnsureEncoded()
    {
        lock (_encoding)
        {
            if (_isEncoded)
            {
                return;
            }

            if (_seed is { } seed)
            {
                new RandomStream(seed, RandomPurpose.BlockData, Start).Fill(_sent);
            }

            _sent[^1] &= (byte)(0xFF << (8 * _sent.Length - Format.DataBits));
            _code!.Encode(_sent, Indices);
            _isEncoded = true;
        }
    }

    /// <summary>Counts vectors whose LLRs are in, and says whether those were the last.</summary>
    public bool Arrive(int vectors) => Interlocked.Add(ref _vectorsAwaited, -vectors) == 0;

    /// <summary>Decodes for every detector. With a reference, <see cref="Indices"/> has been filled or encoded.</summary>
    public void Decode(ReadOnlySpan<float> llrs, int mostIterations, bool hasReference)
    {
        hasReference = hasReference && (_isEncoded || RecoverSent());

        // The first detector comes last, so that its result stays.
        for (int i = detectors - 1; i >= 0; i--)
        {
            (HasPassed, int iterations) =
                _code!.Decode(llrs.Slice(i * _code.CodedBits, _code.CodedBits), _decoded, mostIterations);
            long wrong = hasReference ? TensorPrimitives.HammingBitDistance<byte>(_sent, _decoded) : 0;
            bool isGood = HasPassed && wrong == 0;
            Counts[i] = new()
            {
                Blocks = 1,
                BlockErrors = isGood ? 0 : 1,
                UndetectedErrors = HasPassed && !isGood ? 1 : 0,
                Bits = hasReference ? Format.DataBits : 0,
                BitErrors = wrong,
                GoodBits = isGood ? Format.DataBits : 0,
                Iterations = iterations,
                Vectors = Format.Vectors,
            };
        }
    }

    /// <summary>A reference has only labels, and some of the data is never sent, so it takes a decoder to read it.</summary>
    private bool RecoverSent()
    {
        const int Iterations = 20;
        using var scratch = Scratch.Open();
        Span<float> certain = scratch.Take<float>(_code!.CodedBits);
        SoftOutput.FromIndices(Indices, _code.BitsPerSymbol, certain);
        return _code.Decode(certain, _sent, Iterations).IsGood;
    }
}

/// <summary>The vectors that a frame and a block share.</summary>
/// <param name="Block">The block.</param>
/// <param name="InFrame">The first one's index in the frame.</param>
/// <param name="InBlock">The same in the block.</param>
/// <param name="Count">How many they are.</param>
internal readonly record struct BlockPiece(BlockInFlight Block, int InFrame, int InBlock, int Count)
{
    public bool IsWhole => Count == Block.Format.Vectors;
}

using System.Buffers;

namespace Stream1Bit.Coding;

/// <summary>
/// A transport block of the 5G NR shared channels (TS 38.212 §6.2 and §7.2): its CRC, segmentation, LDPC, rate matching and
/// concatenation, without scrambling. The downlink also needs <see cref="WithLimitedBuffer"/>. It is immutable and safe on
/// any thread. Data, labels and LLRs are laid out as for <see cref="BlockCode"/>.
/// </summary>
public sealed class TransportBlockCode
{
    private readonly Crc _crc;
    private readonly Segmentation _segmentation;
    private readonly CodeBlock[] _blocks;
    private readonly double _targetRate;
    private readonly int _layers;
    private readonly int _redundancyVersion;

    /// <summary>Lays out one transmission of a transport block.</summary>
    /// <param name="dataBits">A. With its CRC it must split evenly into code blocks, as every size of TS 38.214 does.</param>
    /// <param name="targetRate">R of the modulation and coding scheme, which picks the base graph.</param>
    /// <param name="codedBits">G: a multiple of <paramref name="bitsPerSymbol"/> × <paramref name="layers"/>.</param>
    /// <param name="bitsPerSymbol">1, 2, 4, 6, 8 or 10.</param>
    /// <param name="layers">1 to 4.</param>
    /// <param name="redundancyVersion">0 to 3.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is outside its range.</exception>
    public TransportBlockCode(
        int dataBits, double targetRate, int codedBits, int bitsPerSymbol, int layers = 1, int redundancyVersion = 0)
        : this(dataBits, targetRate, codedBits, bitsPerSymbol, layers, redundancyVersion, mostBufferBits: int.MaxValue)
    {
    }

    private TransportBlockCode(
        int dataBits, double targetRate, int codedBits, int bitsPerSymbol, int layers, int redundancyVersion, int mostBufferBits)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dataBits);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dataBits, Require.MostBits);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(codedBits, Require.MostBits);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(layers);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(layers, 4);
        if (Require.FaultOfFormat(bitsPerSymbol, redundancyVersion) is { } fault)
        {
            throw fault;
        }

        if (targetRate is not (> 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(targetRate), $"A code rate is between 0 and 1, not {targetRate}.");
        }

        if (!SplitsEvenly(dataBits, targetRate))
        {
            int nearest = Enumerable.Range(1, dataBits)
                .SelectMany(distance => new[] { dataBits + distance, dataBits - distance })
                .First(bits => SplitsEvenly(bits, targetRate));
            throw new ArgumentOutOfRangeException(
                nameof(dataBits), $"{dataBits} bits do not make equal code blocks. The nearest size that does is {nearest}.");
        }

        DataBits = dataBits;
        CodedBits = codedBits;
        BitsPerSymbol = bitsPerSymbol;
        _targetRate = targetRate;
        _layers = layers;
        _redundancyVersion = redundancyVersion;
        _crc = CrcFor(dataBits);
        _segmentation = Segmentation.Of(BaseGraph.For(dataBits, targetRate), BitsWithCrc);
        int blocks = _segmentation.Blocks, unit = bitsPerSymbol * layers;
        if (codedBits % unit != 0 || codedBits < blocks * unit)
        {
            throw new ArgumentOutOfRangeException(
                nameof(codedBits), $"The coded bits must be a multiple of {unit} and at least {blocks * unit}, not {codedBits}.");
        }

        // The last blocks take what is left over, a unit each (§5.4.2.1).
        (int units, int longer) = Math.DivRem(codedBits / unit, blocks);
        _blocks = [.. Enumerable.Repeat(BlockOf(units), blocks - longer), .. Enumerable.Repeat(BlockOf(units + 1), longer)];

        CodeBlock BlockOf(int length) => new(
            _segmentation.Code, _segmentation.BlockBits, blocks == 1 ? _crc : Crc.Crc24B, length * unit, bitsPerSymbol,
            redundancyVersion, mostBufferBits);
    }

    /// <summary>The caller's bits, A.</summary>
    public int DataBits { get; }

    /// <summary><see cref="DataBits"/> / 8, rounded up.</summary>
    public int DataBytes => PackedBits.BytesFor(DataBits);

    /// <summary>The bits sent, G.</summary>
    public int CodedBits { get; }

    /// <summary>The bits in a symbol's label.</summary>
    public int BitsPerSymbol { get; }

    /// <summary>The symbols sent, over all layers.</summary>
    public int Symbols => CodedBits / BitsPerSymbol;

    /// <summary>The number of code blocks, C.</summary>
    public int Blocks => _blocks.Length;

    /// <summary>The base graph: 1 or 2.</summary>
    public int Graph => _segmentation.Code.Graph.Number;

    /// <summary>The lifting size, Z.</summary>
    public int LiftingSize => _segmentation.Code.Z;

    /// <summary>The length of each code block's circular buffer, N_cb.</summary>
    public int CircularBufferBits => _blocks[0].BufferBits;

    /// <summary>The length of a soft buffer, which depends only on the data's size, the target rate and any limit.</summary>
    public int SoftBufferLength => Blocks * _blocks[0].Matcher.RingBits;

    private int BitsWithCrc => DataBits + _crc.Bits;

    /// <summary>The same transmission from the limited buffer of §5.4.2.1 (I_LBRM = 1), which the downlink always has.</summary>
    /// <param name="tbsLbrm">TBS_LBRM in bits, as <see cref="LimitedBuffer.TransportBlockBits"/> gives it.</param>
    /// <exception cref="ArgumentOutOfRangeException">The buffer would be shorter than a code block.</exception>
    public TransportBlockCode WithLimitedBuffer(int tbsLbrm)
    {
        // N_ref = ⌊TBS_LBRM / (C × R_LBRM)⌋, with R_LBRM = 2/3.
        long reference = 3L * tbsLbrm / (2 * Blocks), least = _segmentation.Code.InformationBits;
        if (reference < least)
        {
            throw new ArgumentOutOfRangeException(
                nameof(tbsLbrm),
                $"To hold these code blocks, TBS_LBRM must be at least {((2 * Blocks * least) + 2) / 3}, not {tbsLbrm}.");
        }

        return new(DataBits, _targetRate, CodedBits, BitsPerSymbol, _layers, _redundancyVersion, int.CreateSaturating(reference));
    }

    /// <summary>Encodes <see cref="DataBytes"/> bytes to <see cref="Symbols"/> labels.</summary>
    /// <exception cref="ArgumentException">A span has another length, or a label has more than eight bits.</exception>
    public void Encode(ReadOnlySpan<byte> data, Span<byte> symbols)
    {
        Require.IndicesFitBytes(BitsPerSymbol, nameof(symbols));
        EncodeSymbols(data, symbols);
    }

    /// <inheritdoc cref="BlockCode.Encode(ReadOnlySpan{byte}, Span{ushort})"/>
    public void Encode(ReadOnlySpan<byte> data, Span<ushort> symbols) => EncodeSymbols(data, symbols);

    /// <summary>Decodes one transmission alone. It is good if every code block is, and the CRC of the whole holds.</summary>
    /// <inheritdoc cref="BlockCode.Decode"/>
    public DecodeResult Decode(ReadOnlySpan<float> llrs, Span<byte> data, int mostIterations) =>
        DecodeBlocks(llrs, [], data, mostIterations);

    /// <summary>Adds a transmission to the earlier ones of the same data, and decodes them together (HARQ).</summary>
    /// <param name="llrs"><see cref="CodedBits"/> LLRs, at the same scale in every transmission.</param>
    /// <param name="softBuffer"><see cref="SoftBufferLength"/> values, all zero before the first transmission.</param>
    /// <param name="data">Gets <see cref="DataBytes"/> bytes: the best guess, if the block is not good.</param>
    /// <param name="mostIterations">At least 1, for each attempt at a code block.</param>
    /// <exception cref="ArgumentException">A span has another length, or no iteration is allowed.</exception>
    public DecodeResult CombineAndDecode(ReadOnlySpan<float> llrs, Span<float> softBuffer, Span<byte> data, int mostIterations)
    {
        Require.Length(softBuffer, SoftBufferLength);
        return DecodeBlocks(llrs, softBuffer, data, mostIterations);
    }

    private static Crc CrcFor(int dataBits) => dataBits > 3824 ? Crc.Crc24A : Crc.Crc16;

    private static bool SplitsEvenly(int dataBits, double targetRate)
    {
        int bits = dataBits + CrcFor(dataBits).Bits;
        return bits % Segmentation.CountBlocks(BaseGraph.For(dataBits, targetRate), bits) == 0;
    }

    private void EncodeSymbols<TIndex>(ReadOnlySpan<byte> data, Span<TIndex> symbols)
        where TIndex : unmanaged
    {
        Require.Length(data, DataBytes);
        Require.Length(symbols, Symbols);
        byte[] whole = ArrayPool<byte>.Shared.Rent(PackedBits.BytesFor(BitsWithCrc)), segment = Workspace.OfThread.Segment;
        PackedBits.Copy(data, 0, whole, 0, DataBits);
        _crc.Append(whole, DataBits);
        for (int i = 0; i < Blocks; i++)
        {
            CodeBlock block = _blocks[i];
            PackedBits.Copy(whole, i * block.DataBits, segment, 0, block.DataBits);
            block.Encode(segment, symbols);
            symbols = symbols[block.Matcher.Symbols..];
        }

        ArrayPool<byte>.Shared.Return(whole);
    }

    private DecodeResult DecodeBlocks(ReadOnlySpan<float> llrs, Span<float> softBuffer, Span<byte> data, int mostIterations)
    {
        Require.Length(llrs, CodedBits);
        Require.Length(data, DataBytes);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(mostIterations);
        byte[] whole = ArrayPool<byte>.Shared.Rent(PackedBits.BytesFor(BitsWithCrc)), segment = Workspace.OfThread.Segment;
        bool isGood = true;
        int iterations = 0;
        for (int i = 0; i < Blocks; i++)
        {
            CodeBlock block = _blocks[i];
            int count = block.Matcher.CodedBits, ring = block.Matcher.RingBits;
            DecodeResult result = softBuffer.IsEmpty
                ? block.Decode(llrs[..count], segment, mostIterations)
                : block.Decode(llrs[..count], softBuffer.Slice(i * ring, ring), segment, mostIterations);
            PackedBits.Copy(segment, 0, whole, i * block.DataBits, block.DataBits);
            llrs = llrs[count..];
            isGood &= result.IsGood;
            iterations = Math.Max(iterations, result.Iterations);
        }

        // A single block's own CRC is that of the whole.
        isGood &= Blocks == 1 || _crc.Compute(whole, BitsWithCrc) == 0;
        PackedBits.Copy(whole, 0, data, 0, DataBits);
        ArrayPool<byte>.Shared.Return(whole);
        return new DecodeResult(isGood, iterations);
    }
}

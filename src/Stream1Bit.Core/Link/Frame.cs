namespace Stream1Bit;

/// <summary>
/// Consecutive vectors under one channel, and what became of them. Frames are pooled: a sink must copy what it keeps.
/// Samples are interleaved as in an IQ file, and labels are [vectors, streams].
/// </summary>
public sealed class Frame
{
    /// <summary>The magnitude at which <see cref="Llrs"/> are clipped: odds of 5e8 to 1.</summary>
    public const float LlrClip = 20;

    private readonly LinkOptions _options;
    private readonly byte[] _sent;
    private readonly byte[][] _decided;
    private float[]? _received, _transmitted, _symbols, _estimates, _llrs;

    internal Frame(LinkOptions options, int capacity)
    {
        _options = options;
        Capacity = capacity;
        _sent = new byte[capacity * options.Streams];
        _decided = [.. options.Detectors.Select(_ => new byte[_sent.Length])];
        Errors = [.. options.Detectors.Select(_ => new ErrorCounter(options.Streams, options.Modulation))];
    }

    /// <summary>The first vector's index in the stream. It jumps where vectors were dropped or lost.</summary>
    public long Position { get; internal set; }

    /// <summary>The number of vectors.</summary>
    public int Count { get; internal set; }

    /// <summary>False for pilots and the rest of a preamble, which have samples but no labels.</summary>
    public bool IsData => Part == BlockPart.Data;

    /// <summary>Whether the frame was late, and so decoded by BLMMSE in place of every detector.</summary>
    public bool IsDegraded { get; internal set; }

    /// <summary>The link as the receiver knew it.</summary>
    public LinkModel Model => State.Believed;

    /// <summary>The labels that were sent. Empty when they are not known.</summary>
    public ReadOnlySpan<byte> Sent => IsData && Input is FrameInput.SeededLabels or FrameInput.GivenLabels ? SentBuffer : [];

    /// <summary>The first detector's decisions.</summary>
    public ReadOnlySpan<byte> Decided => DecidedBy(0);

    /// <summary>y as it leaves the ADC, [vectors, rx].</summary>
    public ReadOnlySpan<float> Received => Has(FrameContents.Received) ? ReceivedBuffer : [];

    /// <summary>The DAC's output, [vectors, tx]. Empty when the link is not emulated.</summary>
    public ReadOnlySpan<float> Transmitted => Has(FrameContents.Transmitted) && !IsRecorded ? TransmittedBuffer : [];

    /// <summary>The BLMMSE estimate of the symbols, [vectors, streams].</summary>
    public ReadOnlySpan<float> Estimates => Has(FrameContents.Estimates) && IsData ? EstimatesBuffer : [];

    /// <summary>The first detector's ln P(0)/P(1), [vectors, streams × bits].</summary>
    public ReadOnlySpan<float> Llrs => Has(FrameContents.Llrs) && IsData ? LlrsBuffer : [];

    internal int Capacity { get; }

    internal FrameContents Contents { get; set; }

    internal FrameInput Input { get; set; }

    /// <summary>Whether <see cref="ReceivedBuffer"/> arrives filled, so that nothing is emulated.</summary>
    internal bool IsRecorded { get; set; }

    internal BlockPart Part { get; set; }

    internal long BlockStart { get; set; }

    internal long ChannelIndex { get; set; }

    /// <summary>The data vectors offered before this frame, dropped ones included.</summary>
    internal long DataIndex { get; set; }

    internal ChannelState State
    {
        get => field ?? throw new InvalidOperationException("The frame has no channel yet.");
        set;
    }

    /// <summary>The carrier phase to remove before detection.</summary>
    internal CarrierPhase? Carrier { get; set; }

    /// <summary>What recorded samples were divided by, unless that came from pilots.</summary>
    internal double? Gain { get; set; }

    internal ErrorCounter[] Errors { get; }

    internal FrameTotals Totals { get; set; }

    internal Span<byte> SentBuffer => _sent.AsSpan(0, Count * _options.Streams);

    internal Span<float> ReceivedBuffer => Buffer(ref _received, 2 * _options.Rx);

    internal Span<float> TransmittedBuffer => Buffer(ref _transmitted, 2 * _options.Tx);

    internal Span<float> SymbolsBuffer => Buffer(ref _symbols, 2 * _options.Streams);

    internal Span<float> EstimatesBuffer => Buffer(ref _estimates, 2 * _options.Streams);

    internal Span<float> LlrsBuffer => Buffer(ref _llrs, _options.Streams * _options.Modulation.BitsPerSymbol);

    /// <summary>The decisions of one of <see cref="LinkOptions.Detectors"/>. Empty when the frame carries no labels.</summary>
    public ReadOnlySpan<byte> DecidedBy(int detector) => IsData && Input != FrameInput.Symbols ? DecidedBuffer(detector) : [];

    internal Span<byte> DecidedBuffer(int detector) => _decided[detector].AsSpan(0, Count * _options.Streams);

    internal bool TryAttach(ChannelState? state)
    {
        if (state is not null)
        {
            State = state;
        }

        return state is not null;
    }

    internal bool Has(FrameContents contents) => (Contents & contents) != 0;

    /// <summary>The share of one of this frame's buffers that belongs to some of its vectors.</summary>
    internal Span<T> Slice<T>(Span<T> buffer, int first, int count) =>
        buffer.Slice(buffer.Length / Count * first, buffer.Length / Count * count);

    private Span<float> Buffer(ref float[]? buffer, int perVector) =>
        (buffer ??= new float[Capacity * perVector]).AsSpan(0, Count * perVector);
}

/// <summary>What is known of the symbols in a frame.</summary>
internal enum FrameInput
{
    SeededLabels,
    GivenLabels,

    /// <summary>An arbitrary signal in <see cref="Frame.SymbolsBuffer"/>, which is estimated rather than detected.</summary>
    Symbols,
    Unknown,
}

/// <summary>What processing a frame adds to the link's counters, besides errors.</summary>
internal readonly record struct FrameTotals(long ClippedSamples, long InvalidVectors, double SymbolEnergy, double ErrorEnergy)
{
    public static FrameTotals operator +(FrameTotals a, FrameTotals b) => new(
        a.ClippedSamples + b.ClippedSamples,
        a.InvalidVectors + b.InvalidVectors,
        a.SymbolEnergy + b.SymbolEnergy,
        a.ErrorEnergy + b.ErrorEnergy);
}

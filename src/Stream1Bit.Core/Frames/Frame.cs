namespace Stream1Bit;

/// <summary>
/// Consecutive vectors under one channel, and what became of them. Frames are pooled: a sink must copy what it keeps.
/// Samples are interleaved as in an IQ file, and labels are [vectors, streams].
/// </summary>
public sealed class Frame
{
    /// <summary>The magnitude at which <see cref="Llrs"/> are clipped: odds of 5e8 to 1.</summary>
    public const float LlrClip = SoftOutput.FullClip;

    internal Frame(LinkOptions options, int capacity) => (Buffers, Results) = (new(options, capacity), new(options));

    /// <summary>The first vector's index in the stream. It jumps where vectors were dropped or lost.</summary>
    public long Position => Placement.Position;

    /// <summary>The number of vectors.</summary>
    public int Count => Placement.Count;

    /// <summary>False for pilots and the rest of a preamble, which have samples but no labels.</summary>
    public bool IsData => Placement.Part == IntervalPart.Data;

    /// <summary>Whether the frame was late, and so decoded by BLMMSE in place of every detector.</summary>
    public bool IsDegraded => Route.IsDegraded;

    /// <summary>The link as the receiver knew it.</summary>
    public LinkModel Model => State.Believed.AtAntennas;

    /// <summary>The labels that were sent. Empty when they are not known.</summary>
    public ReadOnlySpan<byte> Sent => Route.Payload.IsReference ? Buffers.Sent : [];

    /// <summary>The first detector's decisions.</summary>
    public ReadOnlySpan<byte> Decided => DecidedBy(0);

    /// <summary>y as it leaves the ADC, [vectors, rx].</summary>
    public ReadOnlySpan<float> Received => Route.Keeps(FrameContents.Received) ? Buffers.Received : [];

    /// <summary>The DAC's output, [vectors, tx]. Empty when the link is not emulated.</summary>
    public ReadOnlySpan<float> Transmitted => Route.Keeps(FrameContents.Transmitted) ? Buffers.Transmitted : [];

    /// <summary>The BLMMSE estimate of the symbols, [vectors, streams].</summary>
    public ReadOnlySpan<float> Estimates => Route.Keeps(FrameContents.Estimates) ? Buffers.Estimates : [];

    /// <summary>The first detector's ln P(0)/P(1), [vectors, streams × bits].</summary>
    public ReadOnlySpan<float> Llrs => Route.Keeps(FrameContents.Llrs) ? Buffers.Llrs : [];

    internal Placement Placement
    {
        get;
        set
        {
            field = value;
            Buffers.Fit(value.Count, value.Mcs);
        }
    }

    internal Route Route { get; set; }

    internal FrameBuffers Buffers { get; }

    internal FrameResults Results { get; }

    internal FrameBlocks Blocks { get; } = new();

    internal ChannelState State
    {
        get => field ?? throw new InvalidOperationException("The frame has no channel yet.");
        set;
    }

    /// <summary>The carrier phase to remove before detection.</summary>
    internal CarrierPhase? Carrier { get; set; }

    /// <summary>What recorded samples were divided by, unless that came from pilots.</summary>
    internal double? Gain { get; set; }

    /// <summary>The decisions of one of <see cref="LinkOptions.Detectors"/>. Empty when the frame carries no labels.</summary>
    public ReadOnlySpan<byte> DecidedBy(int detector) => Route.Processing.Decides ? Buffers.Decided(detector) : [];

    /// <summary>Up to a tile's worth of the vectors, from the one at <paramref name="first"/> on.</summary>
    internal FrameTile TileAt(int first) => new(this, first, Math.Min(SignalTile.Width, Count - first));
}

/// <summary>Some consecutive vectors of a frame.</summary>
internal readonly record struct FrameTile(Frame Frame, int First, int Count)
{
    public long Position => Frame.Position + First;

    /// <summary>These vectors' share of one of the frame's buffers.</summary>
    public Span<T> Of<T>(Span<T> buffer) =>
        buffer.Slice(buffer.Length / Frame.Count * First, buffer.Length / Frame.Count * Count);
}

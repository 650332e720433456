namespace Stream1Bit.Pipeline;

/// <summary>A link's figures at one moment. Counts are from the start of the run unless their names say otherwise.</summary>
public sealed record LinkSnapshot
{
    internal LinkSnapshot()
    {
    }

    /// <summary>How the link has been doing over the last second.</summary>
    public LinkStatus Status { get; internal init; }

    /// <summary>Whether the run has ended.</summary>
    public bool IsFinal { get; internal init; }

    /// <summary>The time since the first frame was offered, or at the end until the last was decoded.</summary>
    public double Seconds { get; internal init; }

    /// <summary>
    /// The vectors decoded, degraded ones and pilots included. With those dropped, they add up to those offered.
    /// </summary>
    public long Vectors { get; internal init; }

    /// <summary>The vectors offered but not decoded, because they were late or the receiver had no lock.</summary>
    public long DroppedVectors { get; internal init; }

    /// <summary>The vectors of a paced link that are past their time and have been neither decoded nor dropped.</summary>
    public long OverdueVectors { get; internal init; }

    /// <summary>The vectors that BLMMSE decoded in place of the detectors.</summary>
    public long DegradedVectors { get; internal init; }

    /// <summary>The vectors that carried pilots or the rest of a preamble, and no data.</summary>
    public long PilotVectors { get; internal init; }

    /// <summary>Those of <see cref="DroppedVectors"/> that came while the receiver had no lock.</summary>
    public long UnlockedVectors { get; internal init; }

    /// <summary>The vectors that a recording or a peer says are missing. They were never offered.</summary>
    public long LostVectors { get; internal init; }

    /// <summary>
    /// The vectors with a NaN, infinite or absurdly large sample, which are decoded as silence. Oversampled ones each count.
    /// </summary>
    public long InvalidVectors { get; internal init; }

    /// <summary>The I or Q samples beyond the ADC's full scale.</summary>
    public long ClippedSamples { get; internal init; }

    /// <summary><see cref="Vectors"/> since the counters were last reset.</summary>
    public long VectorsSinceReset { get; internal init; }

    /// <summary><see cref="DroppedVectors"/> since the counters were last reset.</summary>
    public long DroppedSinceReset { get; internal init; }

    /// <summary>The mean processing rate: what this computer decodes per second of the clock.</summary>
    public double VectorsPerSecond => Seconds > 0 ? Vectors / Seconds : 0;

    /// <summary>The mean processing rate in data bits, net of pilots.</summary>
    public double BitsPerSecond { get; internal init; }

    /// <summary>The processing rate over the last second.</summary>
    public double RecentVectorsPerSecond { get; internal init; }

    /// <summary>The processing rate in data bits over the last second.</summary>
    public double RecentBitsPerSecond { get; internal init; }

    /// <summary>The vectors per second of the link's own time: see <see cref="RunOptions.SymbolRate"/>.</summary>
    public double SymbolRate { get; internal init; }

    /// <summary>
    /// The link's own mean rate at <see cref="SymbolRate"/>, whatever the computer's speed: goodput if it is coded, else data
    /// bits, net of pilots and of time without signal or lock. Null until there is something to measure, and for a signal.
    /// </summary>
    public double? LinkBitsPerSecond { get; internal init; }

    /// <summary>The same for what was processed in the last second.</summary>
    public double? RecentLinkBitsPerSecond { get; internal init; }

    /// <summary>The time for which a live input has been without signal.</summary>
    public double LossOfSignalSeconds { get; internal init; }

    /// <summary>What a coded link delivers, at the processing rate. Null on an uncoded one.</summary>
    public Goodput? Goodput { get; internal init; }

    /// <summary>The counters of ITU-T G.826. Null on an uncoded link.</summary>
    public Availability? Availability { get; internal init; }

    /// <summary>Null unless the link is a bridge's.</summary>
    public PacketFigures? Packets { get; internal init; }

    /// <summary>The rate asked for, or null when running flat out.</summary>
    public double? TargetRate { get; internal init; }

    /// <summary>
    /// Whether a paced link is on time and has neither dropped nor degraded a frame. Null when running flat out.
    /// </summary>
    public bool? HeldRate { get; internal init; }

    /// <summary>The time from when frames were due until they were decoded and in order, since the last reset.</summary>
    public LatencyFigures Latency { get; internal init; }

    /// <summary>The channel blocks begun.</summary>
    public long Channels { get; internal init; }

    /// <summary>Those whose detectors were already in the cache.</summary>
    public long CacheHits { get; internal init; }

    /// <summary>The mean time to make the precoder and all the detectors ready for a channel.</summary>
    public double PrepareSeconds { get; internal init; }

    /// <summary>The changes of SNR, dither, channel or rate that have taken effect.</summary>
    public long Retunes { get; internal init; }

    /// <summary>The times that the counters have been reset.</summary>
    public long Resets { get; internal init; }

    /// <summary>Each detector's errors, in the order of <see cref="LinkOptions.Detectors"/>.</summary>
    public IReadOnlyList<DetectorFigures> Detectors { get; internal init; } = [];

    /// <summary>The RMS error of the BLMMSE estimate over the RMS signal, when a signal is sent in place of symbols.</summary>
    public double? Evm { get; internal init; }

    /// <summary>The gain that recorded samples are divided by.</summary>
    public double? Gain { get; internal init; }

    /// <summary>Whether a receiver that works from pilots has found its block. Null for other links.</summary>
    public bool? IsLocked { get; internal init; }

    /// <summary>Null unless the samples are oversampled, or the receiver whitens.</summary>
    public FrontEndFigures? FrontEnd { get; internal init; }

    /// <summary>The channel of the last frame.</summary>
    public ChannelFigures? Channel { get; internal init; }

    /// <summary>The mode of the last data. Null until a link that adapts has sent some.</summary>
    public ModeFigures? Mode { get; internal init; }

    /// <summary>How often the mode has changed.</summary>
    public long ModeChanges { get; internal init; }

    /// <summary>The time in each stage, in the order that frames pass them.</summary>
    public IReadOnlyList<StageLoad> Stages { get; internal init; } = [];

    /// <summary>The frames in each queue.</summary>
    public IReadOnlyList<QueueDepth> Queues { get; internal init; } = [];

    /// <summary>Recent soft estimates for each stream, if <see cref="RunOptions.SampleSymbols"/> asked for them.</summary>
    public IReadOnlyList<StreamScatter> Scatter { get; internal init; } = [];

    /// <summary>Whether nothing gave <see cref="SymbolRate"/>, so that it is the default.</summary>
    internal bool IsSymbolRateAssumed { get; init; }

    /// <summary>The received samples' spectrum across their band, if the scatter was asked for.</summary>
    internal IReadOnlyList<double> SpectrumDb { get; init; } = [];

    /// <summary>The width of that band, if it is known.</summary>
    internal double? SampleRate { get; init; }

    /// <summary>What the detectors' intervals hold fixed, in words.</summary>
    internal string IntervalCovers { get; init; } = "";
}

namespace Stream1Bit.Pipeline;

/// <summary>A pooled frame, and what the engine notes on it along the way.</summary>
internal sealed class Job(Frame frame) : IDisposable
{
    public Frame Frame => frame;

    /// <summary>The timestamp at which the frame's last vector was to be offered.</summary>
    public long Due { get; set; }

    /// <summary>The retunes and resets before this frame, so that the counters follow them in frame order.</summary>
    public (long Retunes, long Resets) Changes { get; set; }

    /// <summary>The work that the last frame of data took for each vector of its tiles, or 0 before there was one.</summary>
    public double SecondsPerVector { get; set; }

    public ManualResetEventSlim Done { get; } = new(initialState: false, spinCount: 0);

    public void Dispose() => Done.Dispose();
}

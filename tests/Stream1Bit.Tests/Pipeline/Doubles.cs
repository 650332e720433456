using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests;

/// <summary>Small links and stand-ins for pipeline tests.</summary>
internal static class Doubles
{
    /// <summary>Quick to prepare, and bad enough to make errors.</summary>
    public static LinkOptions SmallLink { get; } = new()
    {
        Tx = 12,
        Rx = 4,
        Streams = 2,
        SnrDb = 10,
        DitherDbm = 15,
        Channel = new RayleighChannel(),
        Coherence = 777,
        Detectors = [DetectorKind.Ml, DetectorKind.Blmmse],
    };

    public static Task<LinkSnapshot> FinishAsync(this Link link, CancellationToken stop = default) =>
        link.RunAsync(stop).WaitAsync(Tool.Patience, CancellationToken.None);

    public static ErrorCounts[] Totals(this LinkSnapshot snapshot) => [.. snapshot.Detectors.Select(detector => detector.Total)];
}

internal sealed class ActionSink(Action<Frame> write, FrameContents needs = FrameContents.None) : IFrameSink
{
    public FrameContents Needs => needs;

    public bool IsComplete { get; private set; }

    public void Write(Frame frame, CancellationToken stopping) => write(frame);

    public void Complete() => IsComplete = true;
}

internal sealed class ActionStage(Action<SignalTile> apply) : ISignalStage, IDetector
{
    public void Apply(SignalTile signal) => apply(signal);

    public void Detect(SignalTile received, Span<byte> labels) => apply(received);
}

/// <summary>A clock that moves only when told to, or by a fixed step each time that it is read.</summary>
internal sealed class SteppedClock(TimeSpan step = default) : TimeProvider
{
    private long _ticks;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    // Preparation and telemetry read the clock on pool threads, at moments that the scheduler picks, so they do not move it.
    public override long GetTimestamp() => Interlocked.Add(ref _ticks, Thread.CurrentThread.IsThreadPoolThread ? 0 : step.Ticks);

    public void Advance(TimeSpan time) => Interlocked.Add(ref _ticks, time.Ticks);
}

/// <summary>Samples from memory, in blocks that may leave gaps.</summary>
internal sealed class MemorySource(int channels, IEnumerable<(long Position, float[] Samples)> blocks) : IIqSource
{
    private readonly IEnumerator<(long Position, float[] Samples)> _blocks = blocks.GetEnumerator();
    private (long Position, Memory<float> Samples) _rest;

    public IqStreamInfo Info { get; } = new(channels);

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        _rest = _rest.Samples.IsEmpty && _blocks.MoveNext() ? _blocks.Current : _rest;
        int count = Math.Min(destination.Length, _rest.Samples.Length) / (2 * channels);
        _rest.Samples.Span[..(2 * channels * count)].CopyTo(destination);
        _rest = (_rest.Position + count, _rest.Samples[(2 * channels * count)..]);
        return new(_rest.Position - count, count);
    }

    public void Dispose() => _blocks.Dispose();
}

namespace Stream1Bit.Pipeline;

/// <summary>The fixed set of frames in circulation, and the three queues that they go round.</summary>
internal sealed class FramePool : IDisposable
{
    private readonly Job[] _jobs;

    public FramePool(LinkOptions options, RunOptions run)
    {
        _jobs = [.. Enumerable.Range(0, run.PoolSize).Select(_ => new Job(new(options, Capacity(options, run))))];
        Free = new(_jobs.Length);
        Waiting = new(_jobs.Length);
        InOrder = new(_jobs.Length);
        Array.ForEach(_jobs, Free.Add);
    }

    /// <summary>From the consumer to the producer. When it is empty the source is held back.</summary>
    public BlockingQueue<Job> Free { get; }

    /// <summary>From the producer to whichever worker is free.</summary>
    public BlockingQueue<Job> Waiting { get; }

    /// <summary>The same frames, from the producer to the consumer, which awaits each in turn.</summary>
    public BlockingQueue<Job> InOrder { get; }

    public static void CheckMemory(LinkOptions options, RunOptions run)
    {
        bool keepsTransmitted = run.Sinks.Any(sink => sink.Needs.HasFlag(FrameContents.Transmitted));
        double floats = 2 * options.Rx + (keepsTransmitted ? 2 * options.Tx : 0) + 14 * options.Streams;
        double bytes = floats * sizeof(float) * Capacity(options, run) * run.PoolSize;
        Require.That(
            bytes <= Math.Max(options.MemoryLimit, 1L << 30),
            $"The frames would need {Text.Bytes(bytes)} of memory. Lower --frame-size or --threads.");
    }

    public IReadOnlyList<QueueDepth> Depths() =>
    [
        new("work", Waiting.Count, _jobs.Length),
        new("output", Math.Max(0, InOrder.Count - Waiting.Count), _jobs.Length),
    ];

    public void Dispose()
    {
        foreach (IDisposable part in _jobs.Concat<IDisposable>([Free, Waiting, InOrder]))
        {
            part.Dispose();
        }
    }

    private static int Capacity(LinkOptions options, RunOptions run) =>
        Math.Max(run.FullFrameSize(options), options.DependsOnBlockStart ? CarrierTracker.LongestInterval : 1);
}

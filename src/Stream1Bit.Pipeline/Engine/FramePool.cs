namespace Stream1Bit.Pipeline;

/// <summary>The fixed set of frames in circulation, and the three queues that they go round.</summary>
internal sealed class FramePool : IDisposable
{
    private readonly Job[] _jobs;
    private readonly Queue<Job> _free;

    public FramePool(LinkOptions options, RunOptions run)
    {
        // The producer keeps one, so that it can always read a frame, if only to drop it.
        _jobs = [.. Enumerable.Range(0, run.PoolSize + 1).Select(_ => new Job(new(options, Capacity(options, run))))];
        _free = new(_jobs);
        Waiting = new(run.PoolSize);
        InOrder = new(run.PoolSize);
    }

    /// <summary>From the producer to whichever worker is free.</summary>
    public BlockingQueue<Job> Waiting { get; }

    /// <summary>The same frames, from the producer to the consumer, which awaits each in turn.</summary>
    public BlockingQueue<Job> InOrder { get; }

    public static void CheckMemory(LinkOptions options, RunOptions run)
    {
        bool keepsTransmitted = run.Sinks.Any(sink => sink.Needs.HasFlag(FrameContents.Transmitted));
        double floats = 2 * options.Rx + (keepsTransmitted ? 2 * options.Tx : 0) + 14 * options.MostStreams
            + (options.IsCoded
                ? 2 * options.Detectors.Count * (options.Adapts ? 8 * options.MostStreams : options.Mcs.BitsPerVector) : 0);
        double bytes = floats * sizeof(float) * Capacity(options, run) * run.PoolSize;
        Require.That(
            bytes <= Math.Max(options.MemoryLimit, 1L << 30),
            $"The frames would need {Text.Bytes(bytes)} of memory. Lower --frame-size or --threads.");
    }

    /// <summary>A job that the consumer has finished with, or null if none comes in time, which holds the source back.</summary>
    public Job? TakeFree(int milliseconds)
    {
        lock (_free)
        {
            if (_free.Count == 0)
            {
                Monitor.Wait(_free, milliseconds);
            }

            return _free.TryDequeue(out Job? job) ? job : null;
        }
    }

    public void Release(Job job)
    {
        lock (_free)
        {
            _free.Enqueue(job);
            Monitor.Pulse(_free);
        }
    }

    public IReadOnlyList<QueueDepth> Depths() =>
    [
        new("work", Waiting.Count, _jobs.Length - 1),
        new("output", Math.Max(0, InOrder.Count - Waiting.Count), _jobs.Length - 1),
    ];

    public void Dispose()
    {
        foreach (IDisposable part in _jobs.Concat<IDisposable>([Waiting, InOrder]))
        {
            part.Dispose();
        }
    }

    private static int Capacity(LinkOptions options, RunOptions run) =>
        Math.Max(run.FullFrameSize(options), options.DependsOnIntervalStart ? CarrierTracker.LongestInterval : 1);
}

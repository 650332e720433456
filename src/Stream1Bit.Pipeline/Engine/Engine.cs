using System.Runtime.ExceptionServices;

namespace Stream1Bit.Pipeline;

/// <summary>
/// One run's threads: a producer, workers that each take whole frames through the link, and a consumer that puts them
/// back in order. After a fault the frames keep going round, untouched, until the queues are empty, so no thread can hang.
/// </summary>
internal sealed class Engine(
    LinkOptions options,
    RunOptions run,
    IFrameFeed feed,
    Ledger ledger,
    ChangeMailbox changes,
    CoreSharing cores,
    CancellationToken stop)
    : IDisposable
{
    private readonly FramePool _pool = new(options, run);
    private readonly CancellationTokenSource _stopping = CancellationTokenSource.CreateLinkedTokenSource(stop);
    private readonly IFrameSink[] _sinks = [.. run.Sinks];
    private ExceptionDispatchInfo? _fault;

    private bool HasFailed => Volatile.Read(ref _fault) is not null;

    public async Task RunAsync()
    {
        ledger.WatchQueues(_pool.Depths);
        Task[] threads = [Start(Produce), Start(Consume), .. Enumerable.Range(0, run.Threads).Select(_ => Start(Work))];
        await Task.WhenAll(threads).ConfigureAwait(false);
        _fault?.Throw();
        foreach (IFrameSink sink in _sinks)
        {
            sink.Complete();
        }

        if (!stop.IsCancellationRequested)
        {
            feed.Complete();
        }
    }

    public void Dispose()
    {
        _pool.Dispose();
        _stopping.Dispose();
    }

    private static Task Start(Action loop) =>
        Task.Factory.StartNew(loop, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Produce()
    {
        try
        {
            Warmup.Compile(options.Detectors);
            new Producer(options, run, feed, _pool, ledger, changes, cores, ArmDeadline).Run(_stopping.Token);
        }
        catch (OperationCanceledException) when (_stopping.IsCancellationRequested)
        {
            // Stopping while waiting for a sample, a channel or a due time is a normal end.
        }
        catch (Exception fault)
        {
            Fail(fault);
        }
        finally
        {
            _pool.Waiting.Complete();
            _pool.InOrder.Complete();
        }
    }

    /// <summary>The producer ends a timed run itself, unless it or a sink is waiting for a peer that has gone.</summary>
    private void ArmDeadline()
    {
        if (run.Duration + run.MaxLatency + TimeSpan.FromSeconds(2) is { TotalDays: < 24 } overdue)
        {
            _stopping.CancelAfter(overdue);
        }
    }

    private void Work()
    {
        StageClock clock = ledger.NewStageClock();
        FrameProcessor? processor = null;
        Action<Job> process = job =>
        {
            processor ??= new(options, clock);
            clock.Restart();
            processor.Process(job.Frame);
        };

        // A frame is taken only once there is a core for it, so none sits with a worker that has to wait.
        while (_pool.Waiting.WaitForItem())
        {
            cores.BeginFrame();
            if (_pool.Waiting.TryTakeNow(out Job? job))
            {
                Attempt(process, job);
                job.Done.Set();
            }

            cores.EndFrame(hadFrame: job is not null);
        }
    }

    private void Consume()
    {
        StageClock clock = ledger.NewStageClock();
        Action<Job> finish = job =>
        {
            clock.Restart();
            ledger.NoteFrame(job);
            feed.Review(job.Frame);
            clock.Lap(Stage.Count);
            Deliver(job.Frame);
            clock.Lap(Stage.Sinks);
        };

        while (_pool.InOrder.TryTake(out Job? job))
        {
            job.Done.Wait();
            Attempt(finish, job);
            _pool.Free.Add(job);
        }
    }

    private void Deliver(Frame frame)
    {
        foreach (IFrameSink sink in _sinks)
        {
            try
            {
                sink.Write(frame, _stopping.Token);
            }
            catch (OperationCanceledException) when (_stopping.IsCancellationRequested)
            {
                // This sink gave up waiting for its peer. The others still get the frame.
            }
        }
    }

    private void Attempt(Action<Job> step, Job job)
    {
        try
        {
            if (!HasFailed)
            {
                step(job);
            }
        }
        catch (Exception fault)
        {
            Fail(fault);
        }
    }

    private void Fail(Exception fault)
    {
        Interlocked.CompareExchange(ref _fault, ExceptionDispatchInfo.Capture(fault), null);
        _stopping.Cancel();
    }
}

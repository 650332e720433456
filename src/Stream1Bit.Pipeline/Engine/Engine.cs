using System.Diagnostics;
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
    IOrderedStage[] stages,
    LinkCounters counters,
    ChangeMailbox changes,
    CoreSharing cores,
    CancellationToken stop) : IDisposable
{
    private readonly FramePool _pool = new(options, run);
    private readonly Shutdown _shutdown = new(run, stop);
    private readonly IFrameSink[] _sinks = [.. run.Sinks];
    private Task _threads = Task.CompletedTask;
    private ExceptionDispatchInfo? _fault;

    private bool IsWorking => Volatile.Read(ref _fault) is null && !_shutdown.GivingUp.IsCancellationRequested;

    public async Task RunAsync()
    {
        counters.WatchQueues(_pool.Depths);
        Task consumer = Start(Consume);
        _threads = Task.WhenAll([Start(Produce), consumer, .. Enumerable.Range(0, run.Threads).Select(_ => Start(Work))]);
        await Task.WhenAny(_threads, _shutdown.GivenUp).ConfigureAwait(false);
        _pool.InOrder.Complete();
        await consumer.ConfigureAwait(false);
        counters.Close(_shutdown.StoppedAt);
        _fault?.Throw();

        // The feed may yet refuse its input, and then no output is to be created.
        feed.Complete(wasInterrupted: stop.IsCancellationRequested, _shutdown.GivingUp);
        OpenSinks();
        foreach (IFrameSink sink in _sinks)
        {
            sink.Complete();
        }
    }

    public void Dispose()
    {
        _shutdown.Dispose();
        _ = _threads.ContinueWith(
            _ => _pool.Dispose(), CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
    }

    private static Task Start(Action loop) =>
        Task.Factory.StartNew(loop, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private FrameContents OpenSinks()
    {
        foreach (ILateSink sink in _sinks.OfType<ILateSink>())
        {
            sink.Open();
        }

        return _sinks.Aggregate(FrameContents.None, (all, sink) => all | sink.Needs);
    }

    private void Produce()
    {
        try
        {
            Warmup.Compile(options.Detectors, options.IsCoded, isPaced: run.Rate is not null);
            _shutdown.Begin();
            Checkpoints.Handler = _shutdown.GivingUp.ThrowIfCancellationRequested;
            new Producer(options, run, feed, stages, _pool, counters, changes, cores, OpenSinks).Run(_shutdown.Stopping);
        }
        catch (OperationCanceledException) when (_shutdown.Stopping.IsCancellationRequested)
        {
            // Stopping while waiting for a sample, a channel or a due time is a normal end.
        }
        catch (Exception fault)
        {
            Fail(fault);
        }
        finally
        {
            feed.Close();
            _pool.Waiting.Complete();
            _pool.InOrder.Complete();
        }
    }

    private void Work()
    {
        StageClock clock = counters.NewStageClock();
        FrameProcessor? processor = null;
        Profile.Clock = clock;
        Checkpoints.Handler = _shutdown.GivingUp.ThrowIfCancellationRequested;
        Action<Job> process = job =>
        {
            processor ??= new(options);
            long start = Stopwatch.GetTimestamp();
            clock.Restart();
            processor.Process(job.Frame);
            int vectors = Simd.RoundUp(job.Frame.Count, SignalTile.Width);
            job.SecondsPerVector = job.Frame.IsData ? Stopwatch.GetElapsedTime(start).TotalSeconds / vectors : 0;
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
        StageClock clock = counters.NewStageClock();
        Action<Job> finish = job =>
        {
            job.Done.Wait(_shutdown.GivingUp);
            if (IsWorking)
            {
                clock.Restart();
                foreach (IOrderedStage stage in stages)
                {
                    stage.Review(job.Frame);
                }

                counters.NoteFrame(job);
                feed.Review(job.Frame);
                clock.Lap(Stage.Count);
                Deliver(job.Frame);
                clock.Lap(Stage.Sinks);
            }
        };
        while (_pool.InOrder.TryTake(out Job? job))
        {
            Attempt(finish, job);
            if (IsWorking)
            {
                _pool.Release(job);
            }
        }
    }

    private void Deliver(Frame frame)
    {
        counters.IsInSink = true;
        foreach (IFrameSink sink in _sinks)
        {
            try
            {
                sink.Write(frame, _shutdown.Stopping);
            }
            catch (OperationCanceledException) when (_shutdown.Stopping.IsCancellationRequested)
            {
                // This sink gave up waiting for its peer. The others still get the frame.
            }
        }

        counters.IsInSink = false;
    }

    private void Attempt(Action<Job> step, Job job)
    {
        try
        {
            if (IsWorking)
            {
                step(job);
            }
        }
        catch (Exception fault)
        {
            Fail(fault);
        }
    }

    /// <summary>Work that has been given up ends by throwing, which is no fault.</summary>
    private void Fail(Exception fault)
    {
        if (!_shutdown.GivingUp.IsCancellationRequested || fault is not OperationCanceledException)
        {
            Interlocked.CompareExchange(ref _fault, ExceptionDispatchInfo.Capture(fault), null);
            _shutdown.Stop();
        }
    }
}

namespace Stream1Bit.Pipeline;

/// <summary>
/// Ends a run on time, in two steps: no new frame is begun, and then what is still under way is given up. It has a thread of
/// its own, because preparations can keep every pool thread busy.
/// </summary>
internal sealed class Shutdown : IDisposable
{
    /// <summary>How long frames under way have to finish, after a request to stop and after a timed run's last moment.</summary>
    private static readonly TimeSpan AfterRequest = TimeSpan.FromSeconds(1), AfterDeadline = TimeSpan.FromSeconds(0.2);

    /// <summary>How long a timed run may go on past its duration, in all, before it is stopped.</summary>
    private static readonly TimeSpan Overrun = Schedule.StartAllowance + TimeSpan.FromSeconds(0.1);

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(20);

    private readonly RunOptions _run;
    private readonly CancellationTokenSource _stopping = new(), _givingUp = new();
    private readonly CancellationTokenRegistration _request;
    private readonly ManualResetEventSlim _isOver = new(initialState: false, spinCount: 0);
    private readonly TaskCompletionSource _givenUp = new();

    public Shutdown(RunOptions run, CancellationToken stop)
    {
        _run = run;
        _request = stop.Register(Stop);
    }

    /// <summary>No new frame is to begin, and whoever waits for a peer is to give up.</summary>
    public CancellationToken Stopping => _stopping.Token;

    /// <summary>Work under way is to be abandoned.</summary>
    public CancellationToken GivingUp => _givingUp.Token;

    /// <summary>Completes a moment after <see cref="GivingUp"/>. A thread that is still busy then is not waited for.</summary>
    public Task GivenUp => _givenUp.Task;

    /// <summary>The timestamp at which the run was stopped, if it has been.</summary>
    public long? StoppedAt { get; private set; }

    public void Begin()
    {
        long begun = _run.Clock.GetTimestamp();
        new Thread(() => Watch(begun)) { IsBackground = true, Name = "Link ending" }.Start();
    }

    public void Stop()
    {
        StoppedAt ??= _run.Clock.GetTimestamp();
        _stopping.Cancel();
    }

    // The sources are left to the collector, since a thread that was given up on may still use them.
    public void Dispose()
    {
        _request.Dispose();
        _isOver.Set();
    }

    private void Watch(long begun)
    {
        TimeSpan grace = AfterRequest;
        while (!_stopping.IsCancellationRequested)
        {
            if (_isOver.Wait(Glance))
            {
                return;
            }

            if (_run.Duration is { } duration && _run.Clock.GetElapsedTime(begun) - Overrun >= duration)
            {
                grace = AfterDeadline;
                Stop();
            }
        }

        if (!_isOver.Wait(grace))
        {
            _givingUp.Cancel();
            _isOver.Wait(5 * Glance);
            _givenUp.SetResult();
        }
    }
}

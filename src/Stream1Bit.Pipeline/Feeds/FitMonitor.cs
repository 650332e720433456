using System.Diagnostics;

namespace Stream1Bit.Pipeline;

/// <summary>
/// Warns if decoded frames do not fit the model or the reference. That can take seconds, so it runs beside the link.
/// </summary>
internal sealed class FitMonitor
{
    private const int MostWaiting = 256;

    /// <summary>How long a bad fit with no known cause is held back, in case what follows explains it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Action<string>? _warn;
    private readonly ProbeSampler _sampler;
    private readonly FitWatch _watch;
    private readonly Stopwatch _heldBack = new();
    private Task _work = Task.CompletedTask;
    private int _waiting;
    private volatile bool _isAbandoned;

    /// <summary>The fit is judged by the statistics of the paper's link in one mode, so other links are not watched.</summary>
    public FitMonitor(Assumptions assumed, Action<string>? warn)
    {
        _warn = assumed.Options is { IsSymbolLevel: false, IsSteered: false } ? warn : null;
        (_sampler, _watch) = (new(assumed.Options, Examine), new(assumed));
    }

    public void Review(Frame frame)
    {
        if (_warn is not null && frame.IsData)
        {
            _sampler.Review(frame);
        }
    }

    /// <summary>Waits for the probes that are left. If it may not, a bad fit is still reported, without its cause.</summary>
    public void Complete(CancellationToken givingUp)
    {
        _sampler.Flush();
        Enqueue(_watch.Conclude);
        try
        {
            _work.WaitAsync(givingUp).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException) when (givingUp.IsCancellationRequested)
        {
            string? finding = _watch.Unreported;
            _isAbandoned = true;
            if (finding is not null)
            {
                _warn?.Invoke(finding + " The run ended before the cause was found.");
            }
        }
    }

    private void Examine(Probe probe)
    {
        if (Volatile.Read(ref _waiting) < MostWaiting)
        {
            Enqueue(() => _watch.Examine(probe) ?? ConcludeIfOverdue());
        }
    }

    private string? ConcludeIfOverdue()
    {
        if (_watch.Unreported is null)
        {
            _heldBack.Reset();
            return null;
        }

        _heldBack.Start();
        return _heldBack.Elapsed > Patience && Volatile.Read(ref _waiting) == 1 ? _watch.Conclude() : null;
    }

    private void Enqueue(Func<string?> step)
    {
        Interlocked.Increment(ref _waiting);
        _work = _work.ContinueWith(before => Run(before, step), CancellationToken.None, default, TaskScheduler.Default);
    }

    private void Run(Task before, Func<string?> step)
    {
        before.GetAwaiter().GetResult();
        Checkpoints.Handler = () => ObjectDisposedException.ThrowIf(_isAbandoned, this);
        try
        {
            if (step() is { } warning && !_isAbandoned)
            {
                _warn?.Invoke(warning);
            }
        }
        finally
        {
            Checkpoints.Handler = null;
            Interlocked.Decrement(ref _waiting);
        }
    }
}

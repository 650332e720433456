namespace Stream1Bit.Pipeline;

/// <summary>Hands changes to the producer one at a time, each after it has been prepared.</summary>
internal sealed class ChangeMailbox
{
    private readonly Lock _gate = new();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task _previous = Task.CompletedTask;
    private Letter? _ready;

    public Task PostAsync(LinkChange change, Func<Task> prepare)
    {
        lock (_gate)
        {
            return _previous = DeliverAsync(_previous, change, prepare);
        }
    }

    /// <summary>The change that is waiting, if any. The taker completes <see cref="Letter.Applied"/>.</summary>
    public Letter? Take() => Volatile.Read(ref _ready) is null ? null : Interlocked.Exchange(ref _ready, null);

    public void Close() => _closed.TrySetResult();

    private async Task DeliverAsync(Task previous, LinkChange change, Func<Task> prepare)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        var letter = new Letter(change, new(TaskCreationOptions.RunContinuationsAsynchronously));
        if (!_closed.Task.IsCompleted)
        {
            await prepare().ConfigureAwait(false);
            Volatile.Write(ref _ready, letter);
            await Task.WhenAny(letter.Applied.Task, _closed.Task).ConfigureAwait(false);
        }

        if (!letter.Applied.Task.IsCompleted)
        {
            throw new InvalidOperationException("The link has stopped.");
        }
    }

    public sealed record Letter(LinkChange Change, TaskCompletionSource Applied);
}

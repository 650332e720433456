using System.Collections.Concurrent;

namespace Stream1Bit.Pipeline;

/// <summary>Hands changes to the producer one at a time, each after it has been prepared.</summary>
internal sealed class ChangeMailbox
{
    private readonly Lock _gate = new();
    private readonly ConcurrentQueue<Letter> _ready = [];
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task _previous = Task.CompletedTask;
    private bool _isOpen;

    /// <summary>Before the link runs there is nothing to wait for: the change is left for its first frame.</summary>
    public Task PostAsync(LinkChange change, Func<Task> prepare)
    {
        lock (_gate)
        {
            if (_isOpen)
            {
                return _previous = DeliverAsync(_previous, change, prepare);
            }

            _ready.Enqueue(new(change, new()));
            return Task.CompletedTask;
        }
    }

    /// <summary>The change that is waiting, if any. The taker completes <see cref="Letter.Applied"/>.</summary>
    public Letter? Take() => _ready.TryDequeue(out Letter? letter) ? letter : null;

    public void Open()
    {
        lock (_gate)
        {
            _isOpen = true;
        }
    }

    public void Close() => _closed.TrySetResult();

    private async Task DeliverAsync(Task previous, LinkChange change, Func<Task> prepare)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        var letter = new Letter(change, new(TaskCreationOptions.RunContinuationsAsynchronously));
        Task preparing = _closed.Task.IsCompleted ? Task.CompletedTask : prepare();
        await Task.WhenAny(preparing, _closed.Task).ConfigureAwait(false);
        if (!_closed.Task.IsCompleted)
        {
            await preparing.ConfigureAwait(false);
            _ready.Enqueue(letter);
            await Task.WhenAny(letter.Applied.Task, _closed.Task).ConfigureAwait(false);
        }

        if (!letter.Applied.Task.IsCompleted)
        {
            throw new InvalidOperationException("The link has stopped.");
        }
    }

    public sealed record Letter(LinkChange Change, TaskCompletionSource Applied);
}

using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Stream1Bit.Pipeline;

/// <summary>A bounded channel for dedicated threads. Taking blocks without allocating or spinning.</summary>
internal sealed class BlockingQueue<T> : IDisposable
{
    private readonly Channel<T> _channel;
    private readonly ManualResetEventSlim _ready = new(initialState: false, spinCount: 0);
    private readonly Action _wake;

    // One taker waits at a time, because the channel pools a waiter for just one.
    private readonly Lock _rotation = new();

    /// <summary>The capacity must cover every item in circulation, so adding never waits.</summary>
    public BlockingQueue(int capacity)
    {
        _channel = Channel.CreateBounded<T>(new BoundedChannelOptions(capacity) { AllowSynchronousContinuations = true });
        _wake = _ready.Set;
    }

    public int Count => _channel.Reader.Count;

    public void Add(T item)
    {
        if (!_channel.Writer.TryWrite(item))
        {
            throw new InvalidOperationException("The queue is full or closed.");
        }
    }

    public void Complete() => _channel.Writer.TryComplete();

    public bool TryTakeNow([MaybeNullWhen(false)] out T item) => _channel.Reader.TryRead(out item);

    /// <summary>Waits for an item and takes it. False once the queue is complete and empty.</summary>
    public bool TryTake([MaybeNullWhen(false)] out T item)
    {
        while (!TryTakeNow(out item))
        {
            if (!WaitForItem())
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Waits until there is an item, which another taker may get first. False once there will be none.</summary>
    [SuppressMessage("Reliability", "CA2012", Justification = "The result is read once, after the task has completed.")]
    public bool WaitForItem()
    {
        lock (_rotation)
        {
            var waiter = _channel.Reader.WaitToReadAsync().ConfigureAwait(false).GetAwaiter();
            if (!waiter.IsCompleted)
            {
                _ready.Reset();
                waiter.UnsafeOnCompleted(_wake);
                _ready.Wait();
            }

            return waiter.GetResult();
        }
    }

    public void Dispose() => _ready.Dispose();
}

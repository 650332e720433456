using System.Collections.Concurrent;

namespace Stream1Bit.Pipeline;

/// <summary>Reads a few stretches of a file's samples ahead, on a thread of its own. It does not own the source.</summary>
internal sealed class ReadAheadSource(IIqSource source) : IIqSource
{
    private const int StretchFloats = 1 << 17, Stretches = 6;

    private readonly BlockingCollection<Stretch> _free = [], _full = [];
    private readonly CancellationTokenSource _closing = new();
    private Task? _reading;
    private Stretch? _current;

    public IqStreamInfo Info => source.Info;

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        _reading ??= Task.Factory.StartNew(
            ReadAll, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (_current is { Blocks.Count: 0 })
        {
            _free.Add(_current, CancellationToken.None);
            _current = null;
        }

        if (_current is null && !_full.TryTake(out _current, Timeout.Infinite, cancellation))
        {
            // Only a fault ends the reading before the last stretch.
            _reading.GetAwaiter().GetResult();
        }

        return _current!.Take(destination);
    }

    /// <summary>
    /// Runs an action on the reading thread, a fixed number of stretches after the one being read, so that timing cannot change
    /// which samples it affects.
    /// </summary>
    public void Post(Action action) => _current?.BeforeRefill = action;

    /// <summary>Waits until the source is no longer in use. What went wrong with samples that nobody wants is no fault.</summary>
    public void Dispose()
    {
        _closing.Cancel();
        _reading?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _closing.Dispose();
        _free.Dispose();
        _full.Dispose();
    }

    private void ReadAll()
    {
        try
        {
            Stretch? next = null;
            for (long count = 0; next?.IsLast != true; count++)
            {
                next = count < Stretches ? new(source.Info.Channels) : _free.Take(_closing.Token);
                next.BeforeRefill?.Invoke();
                next.BeforeRefill = null;
                next.Fill(source, _closing.Token);
                _full.Add(next);
            }
        }
        finally
        {
            _full.CompleteAdding();
        }
    }

    private sealed class Stretch(int channels)
    {
        private readonly int _width = 2 * channels;
        private readonly float[] _samples = new float[Math.Max(StretchFloats, 2 * channels)];
        private int _filled, _read, _taken;

        public Queue<IqBlock> Blocks { get; } = [];

        public Action? BeforeRefill { get; set; }

        public bool IsLast { get; private set; }

        public void Fill(IIqSource source, CancellationToken cancellation)
        {
            for ((_filled, _read) = (0, 0); _samples.Length - _filled >= _width && !IsLast;)
            {
                IqBlock block = source.Read(_samples.AsSpan(_filled), cancellation);
                Blocks.Enqueue(block);
                (_filled, IsLast) = (_filled + block.Count * _width, block.Count == 0);
            }
        }

        /// <summary>The empty block that ends the source is never used up.</summary>
        public IqBlock Take(Span<float> destination)
        {
            IqBlock whole = Blocks.Peek();
            IqBlock part = new(whole.Position + _taken, Math.Min(whole.Count - _taken, destination.Length / _width));
            _samples.AsSpan(_read, part.Count * _width).CopyTo(destination);
            (_read, _taken) = (_read + part.Count * _width, _taken + part.Count);
            if (_taken == whole.Count && whole.Count > 0)
            {
                Blocks.Dequeue();
                _taken = 0;
            }

            return part;
        }
    }
}

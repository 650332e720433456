using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// A source with its positions counted from <paramref name="origin"/> that, given a way to reopen it, starts again
/// at each end. Whoever opened <paramref name="first"/> disposes it.
/// </summary>
internal sealed class ReplayedSource(IIqSource first, long origin, Func<IIqSource>? reopen) : IIqSource
{
    private IIqSource? _reopened;

    public IqStreamInfo Info => first.Info;

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        IqBlock block = (_reopened ?? first).Read(destination, cancellation);
        if (block.Count == 0 && reopen is not null)
        {
            _reopened?.Dispose();
            _reopened = reopen();
            block = _reopened.Read(destination, cancellation);
        }

        return block with { Position = block.Position - origin };
    }

    public void Dispose() => _reopened?.Dispose();
}

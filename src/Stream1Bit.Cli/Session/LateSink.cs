using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>
/// Creates a sink's files only when the link is about to need them, so that a refusal leaves the disk as it was.
/// </summary>
/// <param name="create">Makes the sink.</param>
/// <param name="foreseenNeeds">What it will need that takes enough memory to be checked beforehand.</param>
internal sealed class LateSink(Func<IFrameSink> create, FrameContents foreseenNeeds) : ILateSink, IDisposable
{
    private readonly Lazy<IFrameSink> _sink = new(create);

    public FrameContents Needs => _sink.IsValueCreated ? _sink.Value.Needs : foreseenNeeds;

    public void Open() => _ = _sink.Value;

    public void Write(Frame frame, CancellationToken stopping) => _sink.Value.Write(frame, stopping);

    public void Complete() => _sink.Value.Complete();

    public void Dispose() => (_sink.IsValueCreated ? _sink.Value as IDisposable : null)?.Dispose();
}

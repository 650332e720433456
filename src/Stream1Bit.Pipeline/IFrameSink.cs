namespace Stream1Bit.Pipeline;

/// <summary>Takes a link's finished frames, one at a time and in order. A slow sink slows the link.</summary>
public interface IFrameSink
{
    /// <summary>What the sink reads besides labels.</summary>
    FrameContents Needs => FrameContents.None;

    /// <summary>
    /// Takes one frame, which is reused afterwards. A sink that can block must give up on <paramref name="stopping"/>.
    /// </summary>
    void Write(Frame frame, CancellationToken stopping);

    /// <summary>Called once after the last frame, unless the link failed.</summary>
    void Complete()
    {
    }
}

/// <summary>A sink that creates its output only once the link has a frame for it, or has ended well without one.</summary>
internal interface ILateSink : IFrameSink
{
    /// <summary>Called, perhaps more than once, before the clock starts and before the link relies on its needs.</summary>
    void Open();
}

namespace Stream1Bit.Pipeline;

/// <summary>Where frames come from. One thread calls it.</summary>
internal interface IFrameFeed
{
    /// <summary>Places the next frame, of at most <paramref name="mostVectors"/>, and fills in what is known of it.</summary>
    FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping);

    /// <summary>Gives the frame just read its channel, which may mean waiting. Not called for a frame that is dropped.</summary>
    void Attach(Frame frame, CancellationToken stopping);

    /// <summary>Sees each finished frame, in order, on the consumer's thread.</summary>
    void Review(Frame frame)
    {
    }

    /// <summary>Called at the end of a run that did not fail.</summary>
    void Complete()
    {
    }
}

internal enum FeedResult
{
    End,
    Frame,

    /// <summary>Vectors went by that cannot be decoded, because the receiver has no lock.</summary>
    Unlocked,
}

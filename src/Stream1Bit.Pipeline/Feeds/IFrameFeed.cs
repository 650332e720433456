namespace Stream1Bit.Pipeline;

/// <summary>Where frames come from. One thread calls it.</summary>
internal interface IFrameFeed
{
    /// <summary>Places the next frame, of at most <paramref name="mostVectors"/>, and fills in what is known of it.</summary>
    FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping);

    /// <summary>Gives the frame just read its channel, or returns false if that is not ready in time.</summary>
    bool TryAttach(Frame frame, int milliseconds);

    /// <summary>Sees each finished frame, in order, on the consumer's thread.</summary>
    void Review(Frame frame)
    {
    }

    /// <summary>Called at the end of a run that did not fail.</summary>
    void Complete(bool wasInterrupted, CancellationToken givingUp)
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

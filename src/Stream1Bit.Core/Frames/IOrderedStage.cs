namespace Stream1Bit;

/// <summary>Work that must see frames in order, and so is done on one thread before they are shared out.</summary>
internal interface IOrderedStage
{
    /// <summary>Where its time is shown.</summary>
    Stage Stage { get; }

    /// <summary>Takes the next frame that will be processed, which has its channel and its route.</summary>
    void Apply(Frame frame);
}

namespace Stream1Bit.Pipeline;

/// <summary>What is known about a stream of IQ samples. Null means that its origin does not say.</summary>
/// <param name="Channels">The number of antennas sampled together.</param>
public sealed record IqStreamInfo(int Channels)
{
    /// <summary>The samples stored for each channel.</summary>
    public long? Samples { get; init; }

    /// <summary>Samples a second on each channel.</summary>
    public double? SampleRate { get; init; }

    /// <summary>The carrier in hertz.</summary>
    public double? CenterFrequency { get; init; }

    /// <summary>How the samples are stored, spelt as a SigMF datatype.</summary>
    public string Datatype { get; init; } = "cf32_le";

    /// <summary>Whether the samples are stored as integers, whose scale is arbitrary.</summary>
    public bool IsInteger => Datatype is [_, 'i' or 'u', ..];
}

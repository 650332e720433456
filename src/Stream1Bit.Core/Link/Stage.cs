namespace Stream1Bit;

/// <summary>The steps that a frame goes through, in order.</summary>
internal enum Stage
{
    Source,
    Map,
    Precode,
    Dither,
    Dac,
    Channel,
    Custom,
    Adc,
    Detect,
    Count,
    Sinks,
}

/// <summary>Lets whoever runs the stages time them, while the stages themselves know no clock.</summary>
internal interface IStageClock
{
    /// <summary>Charges the time since the last lap to <paramref name="stage"/>.</summary>
    void Lap(Stage stage);
}

internal sealed class NoStageClock : IStageClock
{
    public static NoStageClock Instance { get; } = new();

    public void Lap(Stage stage)
    {
        // Offline runs are not profiled.
    }
}

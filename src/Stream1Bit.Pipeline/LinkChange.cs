namespace Stream1Bit.Pipeline;

/// <summary>A change to a running link. What is left unset stays as it is.</summary>
public sealed record LinkChange
{
    /// <summary>The <see cref="Rate"/> that ends pacing.</summary>
    public const double FlatOut = double.PositiveInfinity;

    /// <summary>A new SNR. Emulated links only.</summary>
    public double? SnrDb { get; init; }

    /// <summary>A new dither power, or <see cref="GaussianDither.Off"/>. Emulated links that dither only.</summary>
    public double? DitherDbm { get; init; }

    /// <summary>Moves on to the next channel now. Emulated links only.</summary>
    public bool NewChannel { get; init; }

    /// <summary>A new rate in vectors a second, or <see cref="FlatOut"/>.</summary>
    public double? Rate { get; init; }

    /// <summary>Starts the "since reset" counters and the latency figures again.</summary>
    public bool ResetCounters { get; init; }

    /// <summary>Other streams or another modulation. Emulated links only.</summary>
    internal Mcs? Mcs { get; init; }

    internal bool TouchesSignal => Mcs is not null || SnrDb is not null || DitherDbm is not null || NewChannel;
}

namespace Stream1Bit;

/// <summary>
/// One channel in any mode and at any attenuation. Its answers depend on their arguments alone, and one thread asks at a time.
/// </summary>
internal interface IChannelPlan
{
    /// <summary>The mode that it opens with.</summary>
    Mcs Opening { get; }

    /// <summary>The attenuation to prepare for at a position.</summary>
    double NominalAt(long position);

    /// <summary>Both ends made ready for a mode, at a nominal attenuation in dB.</summary>
    ChannelState StateFor(Mcs mcs, double nominalDb);

    /// <summary>The mode to send next, in place of <paramref name="current"/> if there is one.</summary>
    Mcs Choose(Mcs? current, ChannelQuality quality);
}

/// <summary>What a mode is chosen for.</summary>
/// <param name="NominalDb">The attenuation that the detectors are prepared for.</param>
/// <param name="AttenuationDb">The attenuation to allow for.</param>
/// <param name="MarginDb">A further allowance, for whatever has made blocks fail.</param>
internal readonly record struct ChannelQuality(double NominalDb, double AttenuationDb, double MarginDb = 0)
{
    /// <summary>Detectors are prepared for whole dB, within the SNRs that a link may have.</summary>
    public static double NominalAt(LinkOptions link, long position) => link.Fade is { } fade
        ? Math.Clamp(Math.Round(fade.AttenuationAt(position)), Math.Ceiling(link.SnrDb - 100), Math.Floor(link.SnrDb + 100))
        : 0;

    /// <summary>A channel's first mode is chosen for the level at which it was measured.</summary>
    public static ChannelQuality Opening(LinkOptions link, long start) =>
        new(NominalAt(link, start), link.Fade?.AttenuationAt(start) ?? 0);
}

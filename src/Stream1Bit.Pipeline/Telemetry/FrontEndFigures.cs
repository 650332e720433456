namespace Stream1Bit.Pipeline;

/// <summary>What the receiver has found of a radio's faults. Each is null while there is nothing to tell it by.</summary>
public sealed record FrontEndFigures
{
    internal FrontEndFigures()
    {
    }

    /// <summary>How far the carrier is above the middle of the samples' band.</summary>
    public double? OffsetHz { get; internal init; }

    /// <summary>How fast the receiver's clock runs, in parts per million.</summary>
    public double? ClockPpm { get; internal init; }

    /// <summary>The power of the DC, over the noise in the symbols' band.</summary>
    public double? DcDb { get; internal init; }

    /// <summary>The level of the image that IQ imbalance makes.</summary>
    public double? ImageDb { get; internal init; }

    /// <summary>The interference's power on each antenna over the noise's, if a receiver that whitens has found any.</summary>
    public double? InrDb { get; internal init; }

    /// <summary>Whether the spectrum is inverted, as it is when I and Q are swapped.</summary>
    public bool? IsInverted { get; internal init; }

    /// <summary>By how many samples each antenna is late, against the largest group that is in step.</summary>
    public IReadOnlyList<double>? AntennaDelays { get; internal init; }

    internal static FrontEndFigures Of(Waveform? waveform, int antennas, Reception reception, double? cfo, double? inrDb)
    {
        VerifiedLock? verified = reception.Verified;
        Tuning? tuning = verified?.Tuning;
        double? gain = reception.IsBlind ? verified?.Gain : reception.Gain;
        double? fine = cfo * waveform?.SymbolRate / (1 + (reception.FrontEnd?.Drift ?? 0));
        return new()
        {
            OffsetHz = (tuning?.Centre ?? 0) * waveform?.SampleRate + (tuning?.IsInverted == true ? -fine : fine),
            ClockPpm = reception.IsBlind && verified is null ? null : reception.FrontEnd?.Drift * 1e6,
            DcDb = Decibels(reception.FrontEnd?.DcPower / (gain * gain)),
            ImageDb = Decibels(reception.FrontEnd?.ImagePower),
            InrDb = reception.IsBlind ? verified?.InrDb : inrDb,
            IsInverted = tuning?.IsInverted,
            AntennaDelays = tuning is null ? null : [.. tuning.Delays ?? new double[antennas]],
        };
    }

    private static double? Decibels(double? power) =>
        power is > 0 and < double.PositiveInfinity ? Spectrum.Decibels(power.Value) : null;
}

using Stream1Bit.Coding;

namespace Stream1Bit;

/// <summary>All that stays fixed during one channel: its mode, the transmitter, and the detectors' cached statistics.</summary>
internal sealed class ChannelState
{
    private readonly DetectorWorkshop _workshop;

    /// <summary>Prepares the receiver for what it takes the link to be.</summary>
    public ChannelState(LinkOptions options, LinkModel believed)
    {
        (Options, Believed) = (options, believed);
        double estimationNoise = options.Sounding.AddedNoise;
        Adc? adc = Adc = options.AdcBits is { } bits ? DataAdc(bits, believed) : null;

        // After a 1-bit ADC the likelihood is of signs, and has no use for a quantisation noise.
        Model = options.AdcBits > 1 || options.Pilots > 0
            ? believed.WithExtraNoise(antenna =>
                estimationNoise + (options.AdcBits > 1 ? Math.Pow(adc!.Step(antenna), 2) / 6 : 0))
            : believed;
        _workshop = new(Model, options.DetectorSettings, spareBytes: options.MemoryLimit - (long)options.ChannelBytes);
        Detectors = [.. options.Detectors.Select(kind => kind.Prepare(_workshop))];
        Transmitter = options.Transmitter.Prepare(believed, options.Seed);
        Bits = new(options.Seed, believed.Streams, believed.Constellation);
    }

    /// <summary>The link's settings during this channel.</summary>
    public LinkOptions Options { get; }

    public Mode Mode => Options.Mode;

    /// <summary>Null on an uncoded link.</summary>
    public BlockFormat? Format => Mode.CodeRate is null ? null : new(Mode, Options.BlockBits);

    public BlockCode Code => field ??= Format!.Value.NewCode();

    public BlockScrambler Scrambler => field ??= new(Mode);

    /// <summary>H, W and the powers as the receiver has them. This is what a recording keeps.</summary>
    public LinkModel Believed { get; }

    /// <summary><see cref="Believed"/> with the noise that estimation and quantisation add.</summary>
    public LinkModel Model { get; }

    /// <summary>The seeded data.</summary>
    public BitSource Bits { get; }

    public ITransmitter Transmitter { get; }

    /// <summary>Only the linear transmitter can send a signal that is not made of symbols.</summary>
    public LinearTransmitter SignalTransmitter => field ??= new(Believed, Options.Seed);

    public Preamble Preamble => field ??= new(Options.Sounding, Mode);

    public Adc? Adc { get; init; }

    public IDetector[] Detectors { get; }

    public BlmmseDetector Linear => _workshop.Blmmse;

    /// <summary>What takes the place of <see cref="Detectors"/> in a frame that is late.</summary>
    public IDetector[] StandIns => field ??= [.. Detectors.Select(_ => Linear)];

    /// <summary>The true channel. Null when the samples come from a recording.</summary>
    public MimoChannel? Channel { get; init; }

    /// <summary>The ADC as its gain control sets it for pilots, which arrive without the precoder's array gain.</summary>
    public Adc? PilotAdc { get; init; }

    /// <summary>Where carrier tracking starts. Null when there is no offset to track.</summary>
    public CarrierEstimate? Carrier { get; init; }

    /// <summary>
    /// A few QAM streams peak less than Gaussian noise does, so from four bits on a step a tenth finer makes fewer errors.
    /// Replay quantises again with these steps, so recordings depend on them.
    /// </summary>
    private static Adc DataAdc(int bits, LinkModel model) =>
        new(bits, new BussgangLinearization(model).AntennaPowers.Select(power => bits >= 4 ? 0.81 * power : power));
}

namespace Stream1Bit;

/// <summary>All that holds for one channel, mode and level: the transmitter, and the detectors' cached statistics.</summary>
internal sealed class ChannelState
{
    private readonly DetectorContext _context;

    /// <summary>Prepares the receiver for what it takes the link to be.</summary>
    /// <param name="options">The link, in one mode.</param>
    /// <param name="believed">H, W and the powers.</param>
    /// <param name="estimationNoise">What the error in H adds to the noise, unless the pilots came at this SNR.</param>
    public ChannelState(LinkOptions options, LinkModel believed, double? estimationNoise = null)
    {
        (Options, Believed, EstimationNoise) = (options, believed, estimationNoise ?? options.Sounding.AddedNoise);
        Adc = options.AdcBits is { } bits ? DataAdc(bits, options, believed) : null;
        Model = WithReceiverNoise(options, believed, EstimationNoise, Adc);
        _context = new(Model, options.DetectorSettings, spareBytes: options.MemoryLimit - (long)options.ChannelBytes);
        Detectors = [.. options.Detectors.Select(kind => kind.Prepare(_context))];
        Transmitter = options.Transmitter.Prepare(believed, options.Seed, options.Passes);
        Bits = new(options.Seed, believed.Streams, believed.Constellation);
    }

    /// <summary>The link's settings during this channel.</summary>
    public LinkOptions Options { get; }

    /// <summary>Its code rate is the lowest, if the link adapts that. A frame's placement has the one in use.</summary>
    public Mcs Mcs => Options.Mcs;

    public double EstimationNoise { get; }

    public BlockScrambler Scrambler => field ??= new(Mcs);

    /// <summary>H, W and the powers as the receiver has them, after any whitening.</summary>
    public LinkModel Believed { get; }

    /// <summary><see cref="Believed"/> with the noise that estimation and quantisation add.</summary>
    public LinkModel Model { get; }

    /// <summary>The seeded data.</summary>
    public BitSource Bits { get; }

    public ITransmitter Transmitter { get; }

    /// <summary>Only the linear transmitter can send a signal that is not made of symbols.</summary>
    public LinearTransmitter SignalTransmitter => field ??= new(Believed, Options.Seed);

    public Preamble Preamble => field ??= new(Options.Sounding, Mcs);

    public Adc? Adc { get; init; }

    public IDetector[] Detectors { get; }

    public LinearDetector Linear => _context.Linear;

    /// <summary>What takes the place of <see cref="Detectors"/> in a frame that is late.</summary>
    public IDetector[] StandIns => field ??= [.. Detectors.Select(_ => Linear)];

    /// <summary>The true channel. Null when the samples come from a recording.</summary>
    public MimoChannel? Channel { get; init; }

    /// <summary>The ADC as its gain control sets it for pilots, which arrive without the precoder's array gain.</summary>
    public Adc? PilotAdc { get; init; }

    /// <summary>Where carrier tracking starts. Null when there is no offset to track.</summary>
    public CarrierEstimate? Carrier { get; init; }

    /// <summary>Null without a fade.</summary>
    public Fading? Fading { get; init; }

    /// <summary>The same channel's other modes and levels. Null unless it is emulated.</summary>
    public IChannelPlan? Plan { get; init; }

    /// <summary>After a 1-bit ADC the likelihood is of signs, and has no use for a quantisation noise.</summary>
    public static LinkModel WithReceiverNoise(LinkOptions options, LinkModel believed, double estimationNoise, Adc? adc)
    {
        double Quantisation(int antenna) => options.AdcBits > 1 ? Math.Pow(adc!.Step(antenna), 2) / 6 : 0;
        double Whitened(int row) => believed.Whitener is { Matrix: var t } && options.AdcBits > 1
            ? Enumerable.Range(0, t.Columns).Sum(antenna => Math.Pow(t[row, antenna].Magnitude, 2) * Quantisation(antenna))
            : Quantisation(row);
        return options.AdcBits > 1 || options.Pilots > 0
            ? believed.WithExtraNoise(row => estimationNoise + Whitened(row))
            : believed;
    }

    /// <summary>
    /// A few QAM streams peak less than Gaussian noise does, so from four bits on a step a tenth finer makes fewer errors.
    /// Replay quantises again with these steps, so recordings depend on them.
    /// </summary>
    public static Adc DataAdc(int bits, LinkOptions options, LinkModel model)
    {
        IEnumerable<double> powers = options.IsSymbolLevel
            ? new PrecodingTarget(model.AtAntennas).AntennaPowers()
            : new BussgangLinearization(model.AtAntennas).AntennaPowers.Select(power => bits >= 4 ? 0.81 * power : power);
        return new(bits, powers.Select((power, m) => power + (model.Whitener?.Covariance[m, m].Real - 1 ?? 0)));
    }
}

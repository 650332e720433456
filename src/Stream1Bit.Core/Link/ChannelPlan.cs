namespace Stream1Bit;

/// <summary>A channel of an emulated link, and what its two ends have learnt of it.</summary>
/// <param name="True">H.</param>
/// <param name="Believed">H as they have it.</param>
/// <param name="Precoder">Columns for the most streams, or null to take the SVD's.</param>
/// <param name="Opening">The level as it opened.</param>
internal sealed record KnownChannel(ComplexMatrix True, ComplexMatrix Believed, ComplexMatrix? Precoder, ChannelQuality Opening)
{
    public CarrierEstimate? Carrier { get; init; }

    public Adc? PilotAdc { get; init; }

    /// <summary>T, if the receiver whitens. <see cref="Believed"/> is then T H.</summary>
    public Whitener? Whitener { get; init; }
}

/// <summary>Makes both ends ready for one channel, in whichever mode and at whichever level is asked for.</summary>
internal sealed class ChannelPlan(LinkOptions link, KnownChannel channel) : IChannelPlan
{
    private readonly Dictionary<Mcs, double> _tunedDithers = [];
    private readonly List<(Mcs Mcs, double NominalDb, ChannelState State)> _ready = [];
    private Mcs? _opening;

    public Mcs Opening => _opening ??= Choose(null, channel.Opening);

    private Eigenmodes Modes => field ??= new(channel.Believed);

    private McsSelector Selector => field ??= new(link, streams => StreamForecast.Of(link, Untuned(streams)), StateFor);

    public double NominalAt(long position) => ChannelQuality.NominalAt(link, position);

    public Mcs Choose(Mcs? current, ChannelQuality quality) => link.Adapts ? Selector.Choose(current, quality) : link.Mcs;

    public ChannelState StateFor(Mcs mcs, double nominalDb)
    {
        if (_ready.Find(each => each.Mcs == mcs.Uncoded && each.NominalDb == nominalDb).State is { } ready)
        {
            return ready;
        }

        // Tables are large, so no more stay than the modes that are tried at one level.
        _ready.RemoveAll(each => each.NominalDb != nominalDb);
        LinkOptions options = link.In(mcs with { CodeRate = link.Mcs.CodeRate });
        long mostKept = (long)Math.Clamp(link.MemoryLimit / (options.ChannelBytes + 1), 1, McsSelector.MostTrials + 1);
        _ready.RemoveRange(0, (int)Math.Max(0, _ready.Count + 1 - mostKept));
        _ready.Add((mcs.Uncoded, nominalDb, Prepare(options, nominalDb)));
        return _ready[^1].State;
    }

    private ChannelState Prepare(LinkOptions options, double nominalDb)
    {
        LinkModel model = Model(options.Mcs, link.SnrDb - nominalDb);
        double estimationNoise = EstimationNoise(nominalDb);
        if (link.IsSymbolLevel)
        {
            Adc? adc = link.AdcBits is { } bits
                ? ChannelState.DataAdc(bits, link, model.WithPrecoder(AmplitudeTuner.Guess(model)))
                : null;
            LinkModel noisy = ChannelState.WithReceiverNoise(link, model, estimationNoise, adc);
            model = model.WithPrecoder(AmplitudeTuner.Tune(noisy, link.Passes, link.IsCoded));
        }
        else if (link.AutoDither)
        {
            model = model.With(model.SnrDb, TunedDither(options));
        }

        return new(options, model, estimationNoise)
        {
            Channel = new(channel.True, model.SnrDb, link.Seed) { IsLongLived = link.HasLongChannels },
            PilotAdc = channel.PilotAdc,
            Carrier = channel.Carrier,
            Fading = link.Fade is { } fade ? new(fade, nominalDb) : null,
            Plan = link.IsSteered ? this : null,
        };
    }

    /// <summary>The error in H grows and shrinks with the signal.</summary>
    private double EstimationNoise(double nominalDb) =>
        link.Sounding.AddedNoise * Math.Pow(10, (channel.Opening.NominalDb - nominalDb) / 10);

    /// <summary>Tuning is slow, so it is done once for each mode, at the opening level.</summary>
    private double TunedDither(LinkOptions options)
    {
        if (!_tunedDithers.TryGetValue(options.Mcs, out double dbm))
        {
            LinkModel model = Model(options.Mcs, link.SnrDb - channel.Opening.NominalDb);
            _tunedDithers[options.Mcs] = dbm = DitherTuner.BestDitherDbm(model, options with { Fade = null });
        }

        return dbm;
    }

    /// <summary>A typical link of so many streams, at the level of the pilots.</summary>
    private LinkModel Untuned(int streams)
    {
        Constellation modulation = link.Adapt.HasFlag(Adaptation.Modulation) ? Constellation.Qam16 : link.Modulation;
        LinkModel model = Model(new(streams, modulation), link.SnrDb - channel.Opening.NominalDb);
        return link.IsSymbolLevel ? model.WithPrecoder(AmplitudeTuner.Guess(model)) : model;
    }

    private LinkModel Model(Mcs mcs, double snrDb)
    {
        double dither = link.IsSymbolLevel ? DitherPower.Off : link.DitherDbm;
        Require.Finite("channel", channel.Believed);
        ComplexMatrix precoder = channel.Precoder?.WithColumns(mcs.Streams) ?? Modes.PrincipalDirections(mcs.Streams);
        return new(channel.Believed, precoder, mcs.Modulation, snrDb, dither) { Modes = Modes, Whitener = channel.Whitener };
    }
}

namespace Stream1Bit;

/// <summary>
/// Sends an emulated channel's pilots ahead of time. Noise depends on position alone, so these are the very samples that the
/// stream will carry when it gets there.
/// </summary>
internal sealed class EmulatedSounding(LinkOptions options, ComplexMatrix channel, long start, ChannelQuality opening)
{
    private readonly Preamble _preamble = new(options.Sounding, options.Mcs with { Streams = options.MostStreams });
    private readonly SignalPath _path = new(options);

    private double SnrDb => options.SnrDb - opening.NominalDb;

    private MimoChannel Air => field ??= new(channel, SnrDb, options.Seed) { IsLongLived = options.HasLongChannels };

    public KnownChannel Learn(ComplexMatrix? precoder)
    {
        Adc? adc = options.AdcBits is { } bits ? new(bits, PilotPowers()) : null;
        float[] samples = Receive(start, adc, hasPilots: true);
        CarrierEstimate? carrier = options.Cfo == 0 ? null
            : PilotCarrier.Near(_preamble, start, options.Whiten ? Leveller.Level(samples, options.Sounding) : samples);
        var estimator = new ChannelEstimator(_preamble, start, samples, carrier);
        Whitener? whitener = options.Whiten ? new NoiseShape(WithEarlierIntervals(estimator.Noise(), adc)).ToWhitener(1) : null;
        (ComplexMatrix estimate, ComplexMatrix directions) = estimator.Estimate(SnrDb, adc?.LinearGain ?? 1, whitener);
        return new(channel, estimate, precoder ?? directions, opening) { Carrier = carrier, PilotAdc = adc, Whitener = whitener };
    }

    /// <summary>What the gain control expects. That of a receiver that whitens allows for the interference too.</summary>
    private IEnumerable<double> PilotPowers()
    {
        NoiseSample? noise = options.Whiten ? NoiseAt(start, adc: null) : null;
        double snr = Math.Pow(10, SnrDb / 10);
        return channel.RowEnergies()
            .Select((energy, m) => (noise?.Scatter[m, m].Real / noise?.Count ?? 1) + snr * energy / options.Tx);
    }

    /// <summary>Pilots cancel between their repeats, so the earlier blocks' noise is known without their channels.</summary>
    private NoiseSample WithEarlierIntervals(NoiseSample noise, Adc? adc) =>
        Enumerable.Range(1, (int)Math.Min(NoiseSample.IntervalsRemembered - 1, start / options.Coherence))
            .Aggregate(noise, (sum, back) => sum.Plus(NoiseAt(start - back * options.Coherence, adc)));

    private NoiseSample NoiseAt(long position, Adc? adc) =>
        new ChannelEstimator(_preamble, position, Receive(position, adc, hasPilots: false), carrier: null).Noise();

    private float[] Receive(long position, Adc? adc, bool hasPilots)
    {
        Fading? fading = hasPilots && options.Fade is { } fade ? new(fade, opening.NominalDb) : null;
        float[] samples = new float[options.Pilots * 2 * options.Rx];
        for (int offset = 0; offset < options.Pilots; offset += SignalTile.Width)
        {
            Checkpoints.Reach();
            int count = Math.Min(SignalTile.Width, options.Pilots - offset);
            if (hasPilots)
            {
                _path.Transmitted.MoveTo(position + offset, count);
                _preamble.WritePilots(offset, _path.Transmitted);
                _path.Propagate(Air, fading);
            }
            else
            {
                _path.Received.MoveTo(position + offset, count);
                _path.Received.Rails.Clear();
                Air.AddNoise(_path.Received);
            }

            _path.Digitize(adc);
            fading?.Remove(_path.Received);
            _path.Received.Store(samples.AsSpan(offset * 2 * options.Rx));
        }

        return samples;
    }
}

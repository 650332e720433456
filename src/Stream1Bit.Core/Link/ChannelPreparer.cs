namespace Stream1Bit;

/// <summary>Draws a channel of an emulated link, sounds it if there are pilots, and prepares both ends for it.</summary>
internal static class ChannelPreparer
{
    /// <summary>
    /// Draws channel number <paramref name="index"/>, whose block opens at <paramref name="start"/>, and returns the rest of the
    /// work.
    /// </summary>
    public static Func<ChannelState> Draw(LinkOptions options, long index, long start)
    {
        ComplexMatrix channel = options.Channel.Draw(options.Rx, options.Tx, options.Seed, index);
        ComplexMatrix? precoder = options.Precoders?[(int)(index % options.Precoders.Count)];
        var air = new MimoChannel(channel, options.SnrDb, options.Seed);
        return () => Prepare(options, channel, precoder, air, start);
    }

    private static ChannelState Prepare(
        LinkOptions options, ComplexMatrix channel, ComplexMatrix? precoder, MimoChannel air, long start)
    {
        // A receiver that knows H knows its phase as the block opens, but not the offset.
        CarrierEstimate? carrier = options.Cfo == 0
            ? null
            : new(new(start, options.Cfo * start % 1, 0), CarrierTracker.WidestOffset / 2);
        Adc? pilotAdc = null;
        if (options.Pilots > 0)
        {
            double snr = Math.Pow(10, options.SnrDb / 10);
            pilotAdc = options.AdcBits is { } bits
                ? new(bits, channel.RowEnergies().Select(energy => 1 + snr * energy / options.Tx))
                : null;
            ChannelEstimator estimator = Sound(options, air, pilotAdc, start);
            (channel, ComplexMatrix estimatedPrecoder) = estimator.Estimate(options.SnrDb, pilotAdc?.LinearGain ?? 1);
            (precoder, carrier) = (precoder ?? estimatedPrecoder, estimator.Carrier);
        }

        LinkModel model = precoder is null
            ? LinkModel.WithSvdPrecoder(channel, options.Streams, options.Modulation, options.SnrDb, options.DitherDbm)
            : new(channel, precoder, options.Modulation, options.SnrDb, options.DitherDbm);
        if (options.AutoDither)
        {
            model = model.With(model.SnrDb, DitherTuner.BestDitherDbm(model, options));
        }

        return new(options, model) { Channel = air, PilotAdc = pilotAdc, Carrier = carrier };
    }

    /// <summary>
    /// Noise depends on position alone, so these are the very samples that the stream will carry when it gets there.
    /// </summary>
    private static ChannelEstimator Sound(LinkOptions options, MimoChannel air, Adc? adc, long start)
    {
        var preamble = new Preamble(options.Sounding, options.Mode);
        var path = new SignalPath(options);
        float[] samples = new float[options.Pilots * 2 * options.Rx];
        for (int offset = 0; offset < options.Pilots; offset += SignalTile.Width)
        {
            Checkpoints.Reach();
            path.Transmitted.MoveTo(start + offset, Math.Min(SignalTile.Width, options.Pilots - offset));
            preamble.WritePilots(offset, path.Transmitted);
            path.Propagate(air);
            path.Digitize(adc);
            path.Received.Store(samples.AsSpan(offset * 2 * options.Rx));
        }

        return new(preamble, start, samples, findCarrier: options.Cfo != 0);
    }
}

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
        return () => Prepare(options, channel, precoder, start);
    }

    private static ChannelState Prepare(LinkOptions options, ComplexMatrix channel, ComplexMatrix? precoder, long start)
    {
        // A receiver that knows H knows its phase as the block opens, but not the offset.
        CarrierEstimate? carrier = options.Cfo == 0
            ? null
            : new(new(start, options.Cfo * start % 1, 0), CarrierTracker.WidestOffset / 2);
        var opening = Outlook.Opening(options, start);
        var known = new KnownChannel(channel, channel, precoder, opening) { Carrier = carrier };
        if (options.Pilots > 0)
        {
            double snrDb = options.SnrDb - opening.NominalDb, snr = Math.Pow(10, snrDb / 10);
            Adc? adc = options.AdcBits is { } bits
                ? new(bits, channel.RowEnergies().Select(energy => 1 + snr * energy / options.Tx))
                : null;
            ChannelEstimator estimator = Sound(options, new(channel, snrDb, options.Seed), adc, start);
            (ComplexMatrix estimate, ComplexMatrix directions) = estimator.Estimate(snrDb, adc?.LinearGain ?? 1);
            known = new(channel, estimate, precoder ?? directions, opening) { Carrier = estimator.Carrier, PilotAdc = adc };
        }

        var plan = new ChannelPlan(options, known);
        return plan.StateFor(plan.Opening, opening.NominalDb);
    }

    /// <summary>
    /// Noise depends on position alone, so these are the very samples that the stream will carry when it gets there.
    /// </summary>
    private static ChannelEstimator Sound(LinkOptions options, MimoChannel air, Adc? adc, long start)
    {
        var preamble = new Preamble(options.Sounding, options.Mode with { Streams = options.MostStreams });
        Fading? fading = options.Fade is { } fade ? new(fade, Outlook.NominalAt(options, start)) : null;
        var path = new SignalPath(options);
        float[] samples = new float[options.Pilots * 2 * options.Rx];
        for (int offset = 0; offset < options.Pilots; offset += SignalTile.Width)
        {
            Checkpoints.Reach();
            path.Transmitted.MoveTo(start + offset, Math.Min(SignalTile.Width, options.Pilots - offset));
            preamble.WritePilots(offset, path.Transmitted);
            path.Propagate(air, fading);
            path.Digitize(adc);
            fading?.Remove(path.Received);
            path.Received.Store(samples.AsSpan(offset * 2 * options.Rx));
        }

        return new(preamble, start, samples, findCarrier: options.Cfo != 0);
    }
}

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
        var opening = ChannelQuality.Opening(options, start);
        KnownChannel known = options.Pilots > 0
            ? new EmulatedSounding(options, channel, start, opening).Learn(precoder)
            : new(channel, channel, precoder, opening) { Carrier = carrier };
        var plan = new ChannelPlan(options, known);
        return plan.StateFor(plan.Opening, opening.NominalDb);
    }
}

namespace Stream1Bit.Pipeline;

/// <summary>
/// A new channel every <see cref="LinkOptions.Coherence"/> vectors, with channel <paramref name="FirstIndex"/> at
/// <paramref name="Origin"/>.
/// </summary>
internal sealed record PeriodicTimeline(LinkOptions Options, long Origin = 0, long FirstIndex = 0) : IChannelTimeline
{
    public bool Repeats => Options.Channel.Period is not null && !Options.DependsOnIntervalStart;

    public CoherenceInterval At(long position)
    {
        long blocks = (position - Origin) / Options.Coherence;
        long start = Origin + blocks * Options.Coherence, index = FirstIndex + blocks;
        long matrix = Options.Channel.Period is { } period ? index % period : index;
        long keyStart = Options.DependsOnIntervalStart ? start : 0;
        var key = new ChannelKey(matrix, Options.Mcs, keyStart, Options.SnrDb, Options.DitherDbm, Options.AutoDither);
        return new(start, start + Math.Min(Options.Coherence, long.MaxValue - start), index, key);
    }

    public Func<ChannelState> Load(CoherenceInterval interval) => ChannelPreparer.Draw(Options, interval.Index, interval.Start);

    /// <summary>The timeline from <paramref name="position"/> on, after a change.</summary>
    public PeriodicTimeline After(LinkChange change, long position)
    {
        LinkOptions options = (change.Mcs is { } mcs ? Options.In(mcs) : Options) with
        {
            SnrDb = change.SnrDb ?? Options.SnrDb,
            DitherDbm = change.DitherDbm ?? Options.DitherDbm,
            AutoDither = Options.AutoDither && change.DitherDbm is null,
        };

        // What the receiver has learnt from pilots or tracking no longer holds, so those links open a new block.
        return change.NewChannel || Options.DependsOnIntervalStart
            ? new(options, position, At(position).Index + (change.NewChannel ? 1 : 0))
            : this with { Options = options };
    }
}

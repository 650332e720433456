namespace Stream1Bit.Pipeline;

/// <summary>
/// A new channel every <see cref="LinkOptions.Coherence"/> vectors, with channel <paramref name="FirstIndex"/> at
/// <paramref name="Origin"/>.
/// </summary>
internal sealed record PeriodicTimeline(LinkOptions Options, long Origin = 0, long FirstIndex = 0) : IChannelTimeline
{
    public bool Repeats => Options.Channel.Period is not null && !Options.DependsOnBlockStart;

    public ChannelBlock At(long position)
    {
        long blocks = (position - Origin) / Options.Coherence;
        long start = Origin + blocks * Options.Coherence, index = FirstIndex + blocks;
        long matrix = Options.Channel.Period is { } period ? index % period : index;
        long keyStart = Options.DependsOnBlockStart ? start : 0;
        var key = new ChannelKey(matrix, Options.Mode, keyStart, Options.SnrDb, Options.DitherDbm, Options.AutoDither);
        return new(start, start + Math.Min(Options.Coherence, long.MaxValue - start), index, key);
    }

    public Func<ChannelState> Load(ChannelBlock block) => ChannelPreparer.Draw(Options, block.Index, block.Start);

    /// <summary>The timeline from <paramref name="position"/> on, after a change.</summary>
    public PeriodicTimeline After(LinkChange change, long position)
    {
        LinkOptions options = (change.Mode is { } mode ? Options.In(mode) : Options) with
        {
            SnrDb = change.SnrDb ?? Options.SnrDb,
            DitherDbm = change.DitherDbm ?? Options.DitherDbm,
            AutoDither = Options.AutoDither && change.DitherDbm is null,
        };

        // What the receiver has learnt from pilots or tracking no longer holds, so those links open a new block.
        return change.NewChannel || Options.DependsOnBlockStart
            ? new(options, position, At(position).Index + (change.NewChannel ? 1 : 0))
            : this with { Options = options };
    }
}

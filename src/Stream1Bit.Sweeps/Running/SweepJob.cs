namespace Stream1Bit.Sweeps;

/// <summary>One shard of a sweep whose every point has been checked.</summary>
internal sealed class SweepJob
{
    private const int MostThreads = 1024, MostNotes = 10;

    private readonly Sweep _sweep;
    private readonly SweepPoint[] _points;
    private int _hasWarnedOfRank;

    public SweepJob(Sweep sweep, Shard shard)
    {
        Require.InRange("--threads", sweep.Threads, 1, MostThreads);
        (_sweep, Manifest) = (sweep, new(SweepPlan.Of(sweep), shard));
        _points = [.. Enumerable.Range(0, Plan.Points).Select(point => SweepPoint.Of(sweep, Plan, point))];
        Require.That(_points.Any(point => point.Link is not null), $"{_points[0].Obstacle}");
        RequireWholeBlocks();
        WarnOfPrecoders();
    }

    public Manifest Manifest { get; }

    public SweepPlan Plan => Manifest.Plan;

    /// <summary>Another sweep's folder, whose finished channels are copied rather than computed.</summary>
    public string? Donor { get; set; }

    /// <summary>Makes, resumes or extends the folder.</summary>
    public SweepFolder Open(string path, CancellationToken cancellation)
    {
        var folder = new SweepFolder(path, Manifest, cancellation);
        try
        {
            if (Donor is not null)
            {
                folder.Adopt(Donor, cancellation);
            }
            else if (folder.Reassigned > 0)
            {
                _sweep.Warn?.Invoke(Text.Of($"{folder.Reassigned} stored channels now fall to other shards, which compute them ")
                    + "again unless --reuse names the merged folder.");
            }

            return folder;
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    /// <summary>Computes what the folder lacks. <paramref name="progress"/> hears of the start and of each channel.</summary>
    public SweepRow[] Run(string? path, string? xOption, Action<SweepTally>? progress, CancellationToken cancellation)
    {
        var plot = new SweepPlot(Plan, xOption);
        using SweepFolder? folder = path is null ? null : Open(path, cancellation);
        SweepTally tally = folder?.Tally ?? new(Plan, Manifest.Shard);
        var memory = new MemoryGate(_sweep.Link.MemoryLimit);
        PlanCaveats.Tell(Plan, _sweep.Warn);
        TellOfSkipped(tally);
        progress?.Invoke(tally);
        Workers.Run(Math.Min(_sweep.Threads, tally.Remaining), tally.Outstanding(), Compute, Take, cancellation);
        return folder?.Publish(plot) ?? tally.Rows();

        ChannelResult Compute((int Point, int Channel) work) => _points[work.Point] is { Link: { } link }
            ? memory.Run((long)link.ChannelBytes, () => Simulate(work.Point, work.Channel, cancellation))
            : new(work.Point, work.Channel, new ErrorCounts[Plan.Detectors.Count]);

        void Take(ChannelResult result)
        {
            _ = folder?.Add(result) ?? tally.Add(result);
            progress?.Invoke(tally);
        }
    }

    /// <summary>Names the longest block, so that one correction serves every point.</summary>
    private void RequireWholeBlocks()
    {
        (int point, int vectors) = _points.Select(each => each.BlockVectors).Index().MaxBy(block => block.Item);
        string where = Plan.Points > 1 ? $" at {Plan.Describe(Plan.SettingsAt(point))}" : "";
        Require.That(
            _sweep.Vectors >= vectors,
            $"--vectors is {_sweep.Vectors}, but a code block needs {vectors}{where}. Raise it, or lower --block-bits.");
    }

    /// <summary>Gives each kind of warning once, for the first point that has it.</summary>
    private void WarnOfPrecoders()
    {
        LinkOptions[] links =
        [
            .. _points.Select(point => point.Link).OfType<LinkOptions>()
                .DistinctBy(link => (link.Transmitter, link.AutoDither, link.DitherDbm)),
        ];
        Func<LinkOptions, string?>[] kinds =
        [
            PrecoderCaveats.OfScale, PrecoderCaveats.OfBalance, link => PrecoderCaveats.OfChannels(link, _sweep.Channels > 1),
        ];
        foreach (string caveat in kinds.SelectMany(kind => links.Select(kind).OfType<string>().Take(1)))
        {
            _sweep.Warn?.Invoke(caveat);
        }
    }

    private void TellOfSkipped(SweepTally tally)
    {
        PointTally? stale = tally.Points.FirstOrDefault(point => point.WasSkipped && _points[point.Point].Link is not null);
        string where = Plan.Describe(Plan.SettingsAt(stale?.Point ?? 0));
        Require.That(stale is null, $"The folder skipped {where} under a lower --memory-limit. Use a new one.");
        string[] obstacles = [.. _points.Select(point => point.Obstacle).OfType<string>()];
        foreach (string obstacle in obstacles.Take(MostNotes))
        {
            _sweep.Warn?.Invoke($"A point is skipped. {obstacle}");
        }

        if (obstacles.Length > MostNotes)
        {
            _sweep.Warn?.Invoke(Text.Of($"{obstacles.Length - MostNotes} more points are skipped."));
        }
    }

    private ChannelResult Simulate(int point, int channel, CancellationToken cancellation)
    {
        Checkpoints.Reach();
        LinkOptions link = _points[point].Link!;
        ChannelSimulation simulation = Prepare(link, point, channel);

        // The mode that a link chooses may have blocks longer than the channel.
        long vectors = Math.Max(_sweep.Vectors, link.Adapts ? new BlockFormat(simulation.Mcs, link.BlockBits).Vectors : 0);
        ErrorCounts[] counts = _points[point].Spread(simulation.Run(vectors, cancellation), Plan.Detectors);
        return new(
            point, channel, counts,
            link.IsCoded ? new(link.Coherence, _points[point].Spread(simulation.Coded, Plan.Detectors)) : null);
    }

    private ChannelSimulation Prepare(LinkOptions link, int point, int channel)
    {
        long start = channel * link.Coherence;
        ChannelState state = ChannelPreparer.Draw(link, channel, start).Invoke();
        if (_sweep.Warn is { } warn && state.Believed.Modes.Rank is int rank && rank < state.Mcs.Streams
            && Interlocked.Exchange(ref _hasWarnedOfRank, 1) == 0)
        {
            warn(Text.Of($"The channel has rank {rank}, fewer than the {state.Mcs.Streams} streams: ")
                + "expect many errors, or lower --streams."
                + (Plan.Points > 1 ? $" First seen at {Plan.Describe(Plan.SettingsAt(point))}." : ""));
        }

        return new(link, state, start);
    }
}

namespace Stream1Bit.Sweeps;

/// <summary>One shard of a sweep whose every point is known to be valid.</summary>
internal sealed class SweepJob
{
    private const int MostThreads = 1024;

    private readonly Sweep _sweep;
    private readonly LinkOptions[] _links;
    private int _hasWarnedOfRank;

    public SweepJob(Sweep sweep, Shard shard)
    {
        Require.InRange("--threads", sweep.Threads, 1, MostThreads);
        (_sweep, Manifest) = (sweep, new(SweepPlan.Of(sweep), shard));
        _links = [.. Enumerable.Range(0, Plan.Points).Select(LinkAt)];
        RequireWholeBlocks();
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
        progress?.Invoke(tally);
        Workers.Run(Math.Min(_sweep.Threads, tally.Remaining), tally.Outstanding(), Compute, Take, cancellation);
        return folder?.Publish(plot) ?? tally.Rows();

        ChannelResult Compute((int Point, int Channel) work) => memory.Run((long)_links[work.Point].ChannelBytes, () =>
        {
            Checkpoints.Reach();
            ChannelSimulation simulation = Prepare(work.Point, work.Channel);
            IReadOnlyList<ErrorCounts> counts = simulation.Run(_sweep.Vectors, cancellation);
            LinkOptions link = _links[work.Point];
            return new ChannelResult(
                work.Point, work.Channel, counts, link.IsCoded ? new(link.Coherence, simulation.Coded) : null);
        });

        void Take(ChannelResult result)
        {
            _ = folder?.Add(result) ?? tally.Add(result);
            progress?.Invoke(tally);
        }
    }

    /// <summary>Names the longest block, so that one correction serves every point.</summary>
    private void RequireWholeBlocks()
    {
        (int point, int vectors) = _links.Select(link => link.IsCoded ? new BlockFormat(link.Mode, link.BlockBits).Vectors : 0)
            .Index().MaxBy(block => block.Item);
        string where = Plan.Points > 1 ? $" at {Plan.Describe(Plan.SettingsAt(point))}" : "";
        Require.That(
            _sweep.Vectors >= vectors,
            $"--vectors is {_sweep.Vectors}, but a code block needs {vectors}{where}. Raise it, or lower --block-bits.");
    }

    private ChannelSimulation Prepare(int point, int channel)
    {
        LinkOptions link = _links[point];
        long start = channel * link.Coherence;
        ChannelState state = ChannelPreparer.Draw(link, channel, start).Invoke();
        if (_sweep.Warn is { } warn && state.Believed.Modes.Rank is int rank && rank < link.Streams
            && Interlocked.Exchange(ref _hasWarnedOfRank, 1) == 0)
        {
            warn(Text.Of($"The channel has rank {rank}, fewer than the {link.Streams} streams: ")
                + "expect many errors, or lower --streams."
                + (Plan.Points > 1 ? $" First seen at {Plan.Describe(Plan.SettingsAt(point))}." : ""));
        }

        return new(link, state, start);
    }

    private LinkOptions LinkAt(int point)
    {
        Dictionary<string, string> settings = Plan.SettingsAt(point);
        try
        {
            LinkOptions link = LinkSetting.Apply(
                _sweep.Link, name => _sweep.Grid.ContainsKey(name) ? settings.GetValueOrDefault(name) : null);
            link = link with { Coherence = _sweep.Vectors + Math.Max(0, link.Sounding.Length) };
            link.Validate();
            return link;
        }
        catch (InvalidInputException error) when (Plan.Points > 1)
        {
            throw new InvalidInputException($"At {Plan.Describe(settings)}: {error.Message}", error);
        }
    }
}

using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Runs a link, through <paramref name="run"/>, and does something of its own around that.</summary>
internal delegate Task<LinkSnapshot> Watcher(Link link, Func<CancellationToken, Task<LinkSnapshot>> run, CancellationToken stop);

/// <summary>
/// One run of a live command, which its features put together. No output is created until every option and input has been
/// checked and the link has a frame for it, so a mistake leaves the disk as it was.
/// </summary>
internal sealed class LiveSession(Arguments arguments, Terminal terminal, CancellationToken stop) : IDisposable
{
    private readonly Stack<IDisposable> _owned = [];
    private readonly List<string> _inputs = [], _outputs = [];
    private readonly List<Func<IFrameSink>> _sinks = [];
    private readonly List<Watcher> _watchers = [];
    private readonly CancellationTokenSource _ending = new();

    public Arguments Arguments => arguments;

    public Terminal Terminal => terminal;

    public CancellationToken Stop => stop;

    public IdleFlags Idle { get; } = new(arguments, terminal);

    public bool Overwrites => arguments.Has(Flag.Force);

    /// <summary>The link's flags, whose files are read on first use.</summary>
    public LinkFlags LinkFlags => field ??= new(arguments, terminal);

    public IqReadOptions Reading => field ??= IqFlags.Build(arguments, terminal) with { Cancellation = stop };

    /// <summary>The settings: until every feature is open only the defaults that the flags will be laid over.</summary>
    public LinkOptions Link { get; set; } = new();

    public RunOptions Run { get; set; } = new();

    /// <summary>The settings as the report gives them.</summary>
    public JsonObject Settings { get; private set; } = [];

    /// <summary>The received samples, for a command that decodes.</summary>
    public IIqSource? Samples { get; set; }

    /// <summary>The pulses of the samples that are read or written, or null for one sample a vector.</summary>
    public Waveform? Waveform { get; set; }

    /// <summary>Opens <see cref="Samples"/> again, if they are to be looped.</summary>
    public Func<IIqSource>? Reopen { get; set; }

    /// <summary>Whether the samples carry a user's data, which the seed does not give.</summary>
    public bool HasUserData { get; set; }

    /// <summary>What <c>--rate file</c> means.</summary>
    public double? FileRate { get; set; }

    /// <summary>The pace without <c>--rate</c>. Null is flat out.</summary>
    public double? DefaultRate { get; set; }

    /// <summary>The pace that the link starts with.</summary>
    public double? Rate => RunFlags.RateOf(arguments, FileRate) ?? DefaultRate;

    /// <summary>The flag, if any, that makes the link carry something other than bits.</summary>
    public Flag? NoBitsBecause { get; set; }

    public Func<LinkOptions, RunOptions, Link> Build { get; set; } = Pipeline.Link.Emulate;

    /// <summary>What is left to do once the report is out and the sinks are closed.</summary>
    public List<Func<Task>> Afterwards { get; } = [];

    /// <summary>
    /// A command's flags: the link's, its own features', the pacing's, those of the features that all have, the rest.
    /// </summary>
    public static Flag[] FlagsOf(IEnumerable<IFeature> own, IEnumerable<IFeature> common) =>
    [
        .. LinkFlags.All, .. own.SelectMany(feature => feature.Flags), .. RunFlags.All,
        .. common.SelectMany(feature => feature.Flags), .. IqFlags.All, Flag.Force, Flag.Json,
    ];

    public static async Task RunAsync(IFeature[] features, Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        var session = new LiveSession(arguments, terminal, stop);
        string? failure;
        using (session)
        {
            Link link = await Interruptible.RunAsync(() => session.Assemble(features), terminal, stop);
            Func<CancellationToken, Task<LinkSnapshot>> run = session._watchers.Aggregate(
                (CancellationToken ending) => ProgressDisplay.RunAsync(link, terminal, ending),
                (inner, watcher) => ending => watcher(link, inner, ending));
            using CancellationTokenRegistration request = stop.Register(session._ending.Cancel);
            failure = session.Conclude(await run(session._ending.Token), link.Options, features);
        }

        await Task.WhenAll(session.Afterwards.Select(step => step()));
        if (failure is not null)
        {
            throw new IOException(failure);
        }
    }

    public T Own<T>(T resource)
    {
        if (resource is IDisposable disposable)
        {
            _owned.Push(disposable);
        }

        return resource;
    }

    /// <summary>Ends the run, as Ctrl-C would, because it has what it came for.</summary>
    public void End() => _ending.Cancel();

    /// <summary>Names files that no output may replace.</summary>
    public void Protect(IEnumerable<string> inputs) => _inputs.AddRange(inputs);

    public IIqSource OpenIq(IReadOnlyList<string> paths, IqReadOptions? options = null)
    {
        IIqSource source = Own(IqReader.Open(paths, options ?? Reading));
        Protect(paths.SelectMany(IqReader.FilesOf));
        return source;
    }

    /// <summary>Refuses any of these flags on a link that carries no bits.</summary>
    public void RequireBitsFor(params IEnumerable<Flag> flags)
    {
        Flag? given = flags.FirstOrDefault(arguments.Has);
        Require.That(
            NoBitsBecause is null || given is null, $"{NoBitsBecause} sends a signal, not bits, so it cannot go with {given}.");
    }

    /// <summary>Adds a sink. One with no files is a socket, and opens before the run, since its port may be in use.</summary>
    public void AddSink(IReadOnlyList<string> files, Func<IFrameSink> create, FrameContents needs = FrameContents.None)
    {
        _outputs.AddRange(files);
        _sinks.Add(files.Count > 0 ? () => new LateSink(create, needs) : create);
    }

    /// <summary>Adds a watcher, outside those added before it.</summary>
    public void AddWatcher(IReadOnlyList<string> files, Watcher watcher)
    {
        _outputs.AddRange(files);
        _watchers.Add(watcher);
    }

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }

        _ending.Dispose();
    }

    private Link Assemble(IFeature[] features)
    {
        Array.ForEach(features, feature => feature.Open(this));
        Protect(LinkFlags.InputFiles);
        Link = features.Aggregate(LinkFlags.Build(Link), (link, feature) => feature.Shape(this, link));
        Link.Validate();
        Idle.WarnOfSettings(Link, [Link.Transmitter]);
        (Run, Settings) = (RunFlags.Build(arguments, terminal, Rate), LinkFlags.ToJson(Link));
        Array.ForEach(features, feature => feature.Wire(this));

        // Making a link only checks its options, so one without sinks finds mistakes before any socket is opened.
        _ = Build(Link, Run);
        OutputGuard.Check(_outputs, _inputs, Overwrites);
        return Build(Link, Run with { Sinks = [.. _sinks.Select(create => Own(create()))] });
    }

    private string? Conclude(LinkSnapshot final, LinkOptions link, IFeature[] features)
    {
        var report = new Report(final, SnapshotJson.From(final));
        report.Json["link"] = Settings;
        report.Warnings.AddRange(Summary.Warnings(final, link));
        Array.ForEach(features, feature => feature.Report(report));
        terminal.Report(report.Json, Summary.Lines(final, link, report.IntervalCovers).Concat(report.Lines));
        report.Warnings.ForEach(terminal.Warn);
        return report.Failure;
    }
}

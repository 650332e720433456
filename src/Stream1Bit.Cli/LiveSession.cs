using System.Text.Json.Nodes;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>
/// What <c>run</c> and <c>decode</c> share: the files that they open, the display, and the report. No output is created
/// until every option and input has been checked, so a mistake leaves the disk as it was.
/// </summary>
internal sealed class LiveSession(Arguments arguments, Terminal terminal) : IDisposable
{
    private readonly Stack<IDisposable> _owned = [];
    private readonly List<string> _inputs = [];
    private readonly List<(IReadOnlyList<string> Files, Func<IFrameSink> Create, FrameContents Needs)> _sinks = [];

    public static IReadOnlyList<Flag> Flags { get; } =
        [.. RunFlags.All, .. MonitorFlags.All, .. DecisionFlags.All, .. IqFlags.All, Flag.Force, Flag.Json];

    /// <summary>Adds a command's own figures to the report, and returns a line about them.</summary>
    public Func<JsonObject, string>? ExtraReport { get; set; }

    /// <summary>What a command has to say once it knows how the run went.</summary>
    public Func<LinkSnapshot, string?>? LastWarning { get; set; }

    /// <summary>Whether the same samples are decoded over and over.</summary>
    public bool IsLooping { get; set; }

    public T Own<T>(T resource)
    {
        if (resource is IDisposable disposable)
        {
            _owned.Push(disposable);
        }

        return resource;
    }

    /// <summary>Names files that no output may replace.</summary>
    public void Protect(IEnumerable<string> inputs) => _inputs.AddRange(inputs);

    public IIqSource OpenIq(IReadOnlyList<string> paths, IqReadOptions options)
    {
        IIqSource source = Own(IqReader.Open(paths, options));
        Protect(paths.SelectMany(IqReader.FilesOf));
        return source;
    }

    public void AddSink(IReadOnlyList<string> files, Func<IFrameSink> create, FrameContents needs = FrameContents.None) =>
        _sinks.Add((files, create, needs));

    /// <summary>Runs the link that <paramref name="build"/> makes, and reports on it.</summary>
    public async Task RunAsync(Func<RunOptions, Link> build, RunOptions run, JsonObject linkJson, CancellationToken stop)
    {
        // Making a link only checks its options, so one without sinks finds mistakes before any file is touched.
        _ = build(run);
        IEnumerable<string> outputs = _sinks.SelectMany(sink => sink.Files).Concat(MonitorFlags.Files(arguments));
        OutputGuard.Check(outputs, _inputs, arguments.Has(Flag.Force));
        DecisionFlags.WarnOfNames(arguments, terminal);

        // The dashboard, and sinks with no files, are sockets. They open now, since a port may be in use.
        await using Monitors monitors = await Monitors.OpenAsync(arguments, terminal);
        Link link = build(run with
        {
            Sinks = [.. _sinks.Select(sink => Own(sink.Files.Count > 0 ? new LateSink(sink.Create, sink.Needs) : sink.Create()))],
            SampleSymbols = monitors.HasDashboard,
        });
        LinkSnapshot final = await monitors.RunAsync(link, linkJson, stop);

        JsonObject report = SnapshotJson.From(final);
        var scope = new IntervalScope(link.Options, IsLooping);
        report["link"] = linkJson;
        string? extra = ExtraReport?.Invoke(report);
        terminal.Report(report, Summary.Lines(final, link.Options, scope).Append(extra).OfType<string>());
        string?[] warnings = [.. Summary.Warnings(final), scope.Warning(final), LastWarning?.Invoke(final)];
        foreach (string warning in warnings.OfType<string>())
        {
            terminal.Warn(warning);
        }
    }

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }
}

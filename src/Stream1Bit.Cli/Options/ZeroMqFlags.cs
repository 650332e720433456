using System.Diagnostics;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Samples to and from ZeroMQ peers.</summary>
internal static class ZeroMqFlags
{
    private static readonly Flag Out =
        new("zmq-out", "ADDRESS", "Publish the received samples, such as on tcp://127.0.0.1:5555");

    private static readonly Flag Header =
        new("zmq-header", null, "Start each message with its offset (GNU Radio's \"pass tags\")");

    private static readonly Flag Pattern = new("zmq-pattern", "NAME", "push-pull or pub-sub [default: push-pull]");

    private static readonly Flag Key = new("zmq-key", "TEXT", "With pub-sub, the key to publish under or subscribe to");

    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(0.5);

    public static IReadOnlyList<Flag> ForOutput { get; } = [Out, Header, Pattern, Key];

    public static IReadOnlyList<Flag> ForInput { get; } = [Pattern, Key];

    /// <summary>The peer that the operands name, or null if they name files.</summary>
    public static IIqSource? OpenInput(Arguments arguments, int antennas, IqReadOptions reading)
    {
        if (arguments.Operands.FirstOrDefault(ZeroMqAddress.IsAddress) is not { } address)
        {
            foreach (Flag flag in ForInput.Where(arguments.Has))
            {
                reading.Warn?.Invoke($"{flag} has no effect: the input is not a ZeroMQ address, such as tcp://127.0.0.1:5555.");
            }

            return null;
        }

        Require.That(
            arguments.Operands.Count == 1, $"{address} must be the only input: one ZeroMQ socket carries all the antennas.");
        (bool IsGiven, string Warning)[] idle =
        [
            (reading.Recording is not null, "--recording has no effect: it is for SigMF archives."),
            (reading.SkipChecksum, "--skip-checksum has no effect: it is for SigMF files."),
            ((reading.Channels ?? antennas) != antennas, $"--channels has no effect: the link has {antennas} receive antennas."),
        ];
        foreach ((_, string warning) in idle.Where(flag => flag.IsGiven))
        {
            reading.Warn?.Invoke($"{address}: {warning}");
        }

        return new ZeroMqSource(address, antennas, Options(arguments), reading);
    }

    public static void AddSink(Arguments arguments, Terminal terminal, LiveSession session)
    {
        arguments.RequireFor(Out, Header, Pattern, Key);
        if (arguments[Out] is { } address)
        {
            ZeroMqOptions options = Options(arguments) with { Header = arguments.Has(Header) };
            session.AddSink([], () => new ZeroMqSink(address, options, terminal.Warn));
        }
    }

    /// <summary>
    /// Lets the peer take the last messages. After Ctrl-C it gets a moment, and after <c>--duration</c> it must keep reading.
    /// </summary>
    public static async Task FlushAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        if (!arguments.Has(Out) || !terminal.OwnsProcess)
        {
            return;
        }

        using var patience = new CancellationTokenSource();
        using CancellationTokenRegistration registration = stop.Register(() => patience.CancelAfter(Moment));
        Task flushed = ZeroMqSink.FlushAllAsync(patience.Token);
        using var process = Process.GetCurrentProcess();
        TimeSpan? duration = arguments["duration"] is { } text ? Quantity.Duration("--duration", text) : null;
        for (bool isFirstWait = true; !flushed.IsCompleted; isFirstWait = false)
        {
            long progress = ZeroMqSink.FlushProgress;
            await Task.WhenAny(flushed, Task.Delay(Moment, CancellationToken.None));
            if (progress == ZeroMqSink.FlushProgress && DateTime.Now - process.StartTime > duration)
            {
                break;
            }

            if (isFirstWait && !flushed.IsCompleted && !stop.IsCancellationRequested)
            {
                terminal.Warn($"{arguments[Out]}: waiting for the peer to take the last messages. Ctrl-C gives them up.");
            }
        }

        if (!flushed.IsCompletedSuccessfully)
        {
            terminal.Warn($"{arguments[Out]}: the peer had not taken the last messages, so it may lack them.");
        }
    }

    private static ZeroMqOptions Options(Arguments arguments)
    {
        bool isPubSub =
            arguments.Choice(Pattern, "push-pull", "pub-sub", "push", "pull", "pub", "sub") is "pub-sub" or "pub" or "sub";
        Require.That(isPubSub || !arguments.Has(Key), $"{Key} needs {Pattern} pub-sub.");
        return new() { PubSub = isPubSub, Key = arguments[Key] };
    }
}

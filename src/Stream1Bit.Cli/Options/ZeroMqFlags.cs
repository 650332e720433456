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

    public static IReadOnlyList<Flag> ForOutput { get; } = [Out, Header, Pattern];

    public static IReadOnlyList<Flag> ForInput { get; } = [Pattern];

    /// <summary>The peer that the operands name, or null if they name files.</summary>
    public static IIqSource? OpenInput(Arguments arguments, int antennas, IqReadOptions reading) =>
        arguments.Operands is [var address] && ZeroMqOptions.IsAddress(address)
            ? new ZeroMqSource(address, antennas, Options(arguments))
            : null;

    public static void AddSink(Arguments arguments, Terminal terminal, LiveSession session)
    {
        arguments.RequireFor(Out, Header, Pattern);
        if (arguments[Out] is { } address)
        {
            ZeroMqOptions options = Options(arguments) with { Header = arguments.Has(Header) };
            session.AddSink([], () => new ZeroMqSink(address, options));
        }
    }

    /// <summary>Lets the peer take the last messages. After Ctrl-C it gets a moment, not for ever.</summary>
    public static async Task FlushAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        if (!arguments.Has(Out) || !terminal.OwnsProcess)
        {
            return;
        }

        using var patience = new CancellationTokenSource();
        using CancellationTokenRegistration registration = stop.Register(() => patience.CancelAfter(TimeSpan.FromSeconds(1)));
        await ZeroMqSink.FlushAllAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static ZeroMqOptions Options(Arguments arguments) => new()
    {
        PubSub = arguments.Choice(Pattern, "push-pull", "pub-sub", "push", "pull", "pub", "sub") is "pub-sub" or "pub" or "sub",
    };
}

using System.Net;
using Stream1Bit.Dashboard;

namespace Stream1Bit.Cli;

/// <summary>The flags that say how a live link is watched.</summary>
internal static class MonitorFlags
{
    private static readonly string DefaultPort = Text.Of($"{new DashboardOptions().Port}");

    public static Flag Telemetry { get; } = new("telemetry", "FILE", "Log each snapshot as a line of JSON") { IsOutput = true };

    private static Flag Port { get; } =
        new("dashboard", "PORT", $"Serve a web page and /metrics; 0 picks a free port [without PORT: {DefaultPort}]")
        {
            BareValue = DefaultPort,
        };

    private static Flag Bind { get; } = new("dashboard-bind", "ADDRESS", "The IP address to serve on [default: 127.0.0.1]");

    public static Flag Token { get; } =
        new("dashboard-token", "TOKEN", "What control needs [default: random, none on 127.0.0.1]");

    public static IReadOnlyList<Flag> All { get; } = [Port, Bind, Token, Telemetry];

    public static IEnumerable<string> Files(Arguments arguments) => arguments[Telemetry] is { } path ? [path] : [];

    /// <summary>The dashboard that was asked for, if any. A config file may say true or false in place of a port.</summary>
    public static DashboardOptions? Dashboard(Arguments arguments)
    {
        arguments.RequireFor(Port, Bind, Token);
        return arguments[Port] is not { } port || Quantity.IsWord(port, "false") ? null : new()
        {
            Port = Quantity.Count(Port.ToString(), Quantity.IsWord(port, "true") ? DefaultPort : port),
            BindAddress = Address(arguments[Bind] ?? "localhost"),
            Token = arguments[Token],
            Title = arguments.Operands.Count > 0
                ? Terminal.Printable(string.Join(", ", arguments.Operands.Select(ShortName)))
                : null,
        };
    }

    private static string ShortName(string input) =>
        input == "-" ? "standard input" : File.Exists(input) ? Path.GetFileName(input) : input;

    private static IPAddress Address(string text) =>
        Quantity.IsWord(text, "localhost") ? IPAddress.Loopback
        : IPAddress.TryParse(text, out IPAddress? address) ? address
        : throw new InvalidInputException($"{Bind} is '{text}', but must be an IP address such as 127.0.0.1 or 0.0.0.0.");
}

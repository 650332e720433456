namespace Stream1Bit.Cli;

/// <summary>A command's help: its examples, its common flags, and then the rest under headings.</summary>
internal static class HelpPage
{
    private const int NameColumn = 28;

    /// <summary>Each flag's heading, in the order in which they are shown.</summary>
    public static IReadOnlyList<(string Heading, string[] Names)> Groups { get; } = new (string Heading, string Names)[]
    {
        ("Packets", "udp tun tap queue delay"),
        ("The link", "tx rx streams modulation snr-db dither-dbm transmitter passes seed config"),
        ("The channel", "channel paths spread-deg coherence cfo"),
        ("The receiver", "detector list-size adc-bits pilots whiten no-whiten memory-limit"),
        ("Coding and adaptation", "code-rate adapt block-bits iterations retries"),
        ("The capture", "gain reference skip loop ignore-tables"),
        ("Rain", "fade fade-speed fade-column fade-tx-column fade-link fade-baseline"),
        ("Interference", "interferer inr-db interferer-angle-deg"),
        ("Files and signals over the link", "payload payload-out source source-out"),
        ("The size of the study", "quick draws min-errors min-channels reuse"),
        ("Length and pace", "vectors duration rate on-overload max-latency threads frame-size"),
        ("Monitoring", "dashboard dashboard-stay dashboard-bind dashboard-token telemetry interval"),
        ("Recording", "record record-format record-tx record-wav"),
        ("Waveforms", "symbol-rate roll-off offset-hz"),
        ("ZeroMQ", "zmq-out zmq-header zmq-pattern zmq-key"),
        ("Output", "out plot x-axis out-format scale symbols-out bits-out llr-out llr-sign json force"),
        ("Channel and precoder files", "precoder normalize-channel variable axes precoder-variable precoder-axes"),
        ("Reading IQ files", "format antennas sample-rate center-frequency recording skip-checksum override-format "
            + "override-sample-rate override-center-frequency"),
        ("Shards and Slurm", "shard slurm shards partition account qos time mem sbatch-options"),
    }.Select(group => (group.Heading, group.Names.Split(' '))).ToArray();

    public static IEnumerable<string> Of(ICommand command)
    {
        string operands = string.Concat(command.Operands.Select(operand => $" {operand.Name}{(operand.Repeats ? "..." : "")}"));
        IEnumerable<(string Heading, string[] Names)> groups = Groups
            .Select(group => (group.Heading, group.Names.Except(command.CommonFlags).ToArray()))
            .Prepend(("Common options", [.. command.CommonFlags]));
        return
        [
            .. Wrapping.Words(command.Summary, indent: 0),
            .. Section("Usage", [$"  stream1bit {command.Name}{operands} [options]"]),
            .. Section("Examples", command.Examples.SelectMany(Example)),
            .. Section("Arguments", command.Operands.SelectMany(operand => Entry(operand.Name, operand.Help))),
            .. groups.SelectMany(group => Section(
                group.Heading,
                group.Names.SelectMany(name => command.Flags.Where(flag => (flag.Alias ?? flag.Name) == name))
                    .SelectMany(Entry))),
        ];
    }

    public static IEnumerable<string> Of(string summary, IReadOnlyList<ICommand> commands) =>
    [
        .. Wrapping.Words(summary, indent: 0),
        .. Section("Usage", ["  stream1bit COMMAND [options]", "  stream1bit COMMAND --help", "  stream1bit --version"]),
        .. Section(
            "Commands", commands.SelectMany(command => Wrapping.Words($"  {command.Name,-9}{command.Summary}", indent: 11))),
        .. Section("Examples", commands.SelectMany(command => Example(command.Examples[0]))),
    ];

    private static string[] Section(string heading, IEnumerable<string> lines) =>
        lines.ToArray() is { Length: > 0 } some ? ["", heading + ":", .. some] : [];

    /// <summary>A long one is continued as a shell would have it.</summary>
    private static IEnumerable<string> Example(string arguments)
    {
        string[] lines = Wrapping.Before(" --", "  stream1bit " + arguments, indent: 4, Wrapping.Width - 2);
        return lines.Select((line, i) => i < lines.Length - 1 ? line + " \\" : line);
    }

    private static string[] Entry(Flag flag)
    {
        string value = flag.Placeholder is null ? "" : flag.BareValue is null ? " " + flag.Placeholder : $" [{flag.Placeholder}]";
        return Entry(string.Join(", ", flag.Spellings) + value, flag.Help);
    }

    private static string[] Entry(string name, string help) => name.Length + 4 <= NameColumn
        ? Wrapping.Words($"  {name}".PadRight(NameColumn) + help, NameColumn)
        : ["  " + name, .. Wrapping.Words(new string(' ', NameColumn) + help, NameColumn)];
}

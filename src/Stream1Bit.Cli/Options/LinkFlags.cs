using System.Globalization;
using System.Text.Json.Nodes;
using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>The flags that describe a link, and the channel and precoder files that they may name.</summary>
internal sealed class LinkFlags
{
    private const string Channel = "channel";

    private static readonly Flag Precoder =
        new("precoder", "FILE", "W as [tx, streams] with columns of norm 1, or one for each channel, in place of the SVD's")
        {
            IsInput = true,
        };
    private static readonly Flag Normalize = new("normalize-channel", null, "Scale a channel file to unit mean power");
    private static readonly Flag Variable = new("variable", "NAME", "Which array of the channel file to read");
    private static readonly Flag Axes =
        new("axes", "LIST", "The channel file's axes in order, from rx, tx, stack, subcarrier and iq");
    private static readonly Flag PrecoderVariable = new("precoder-variable", "NAME", "Which array of the precoder file to read");
    private static readonly Flag PrecoderAxes =
        new("precoder-axes", "LIST", "The precoder file's axes in order, such as stack,tx,streams");

    private readonly Arguments _arguments;
    private readonly StoredChannels? _channels;
    private readonly IReadOnlyList<ComplexMatrix>? _precoders;

    /// <summary>Reads the files that the flags name.</summary>
    public LinkFlags(Arguments arguments, Terminal terminal)
    {
        _arguments = arguments;
        LinkOptions limits = LinkSetting.Apply(new(), name => name == "memory-limit" ? arguments[name] : null);
        var reading = new MatrixReadOptions { Warn = terminal.Warn, MemoryLimitBytes = Math.Max(limits.MemoryLimit, 64 << 20) };
        if (ChannelFile is { } path)
        {
            if (!Path.Exists(path) && Path.GetFileNameWithoutExtension(path) == path)
            {
                throw new InvalidInputException(
                    Spelling.Unknown("channel or missing file", path, LinkSetting.ChannelNames).Message);
            }

            MatrixReadOptions options = reading with { Variable = arguments[Variable], Axes = arguments[Axes] };
            MatrixUse use = MatrixUse.Channel with { Rows = Size("rx"), Columns = Size("tx") };
            _channels = Scale(new(MatrixFile.Read(path, options, use)), terminal);
        }
        else
        {
            WarnOfUnused(terminal, $"--{Channel} FILE", Normalize, Variable, Axes);
        }

        if (arguments[Precoder] is { } precoder)
        {
            MatrixReadOptions options = reading with { Variable = arguments[PrecoderVariable], Axes = arguments[PrecoderAxes] };
            MatrixUse use = MatrixUse.Precoder with
            {
                Rows = _channels?.Matrices[0].Columns ?? Size("tx"),
                Matrices = _channels?.Matrices.Count,
            };
            _precoders = MatrixFile.Read(precoder, options, use);
        }
        else
        {
            WarnOfUnused(terminal, $"{Precoder} FILE", PrecoderVariable, PrecoderAxes);
        }
    }

    public static IReadOnlyList<Flag> All { get; } =
    [
        .. LinkSetting.All.Select(setting =>
            new Flag(setting.Name, setting.Placeholder,
                setting.Help + (setting.Placeholder is null ? "" : $" [default: {setting.Show(new())}]"))
            {
                IsInput = setting.Name == Channel,
            }),
        Precoder, Normalize, Variable, Axes, PrecoderVariable, PrecoderAxes, Flag.Config,
    ];

    public string? ChannelFile => _arguments[Channel] is { } text && LinkSetting.BuiltInChannel(text) is null
        && (File.Exists(text) || !LinkSetting.IsChannelList(text)) ? text : null;

    public bool HasPrecoder => _precoders is not null;

    public IEnumerable<string> InputFiles =>
        new[] { ChannelFile, _arguments[Precoder], _arguments[Flag.Config] }.OfType<string>();

    /// <summary>
    /// The flags laid over <paramref name="defaults"/>. The files set the sizes that no flag sets. Not yet validated.
    /// </summary>
    /// <param name="defaults">What holds where nothing is given.</param>
    /// <param name="textOf">The text of each setting, if not the flags' own.</param>
    public LinkOptions Build(LinkOptions defaults, Func<string, string?>? textOf = null)
    {
        LinkOptions link = defaults;
        if (_channels is { Matrices: [var h, ..] })
        {
            link = link with { Channel = _channels, Rx = h.Rows, Tx = h.Columns };
        }

        if (_precoders is [var w, ..])
        {
            link = link with { Precoders = _precoders, Streams = w.Columns, Tx = _channels is null ? w.Rows : link.Tx };
        }

        textOf ??= name => _arguments[name];
        return LinkSetting.Apply(link, name => name == Channel && _channels is not null ? null : textOf(name));
    }

    /// <summary>The link as a valid <c>--config</c>, which works from any folder.</summary>
    public JsonObject ToJson(LinkOptions link)
    {
        JsonObject json = LinkSetting.ToJson(link);
        if (ChannelFile is { } path)
        {
            json[Channel] = Path.GetFullPath(path);
            json[Normalize.Name] = _arguments.Has(Normalize);
        }

        foreach (Flag flag in new[] { Variable, Axes, Precoder, PrecoderVariable, PrecoderAxes }.Where(_arguments.Has))
        {
            json[flag.Name] = flag == Precoder ? Path.GetFullPath(_arguments[flag]!) : _arguments[flag];
        }

        return json;
    }

    private StoredChannels Scale(StoredChannels stored, Terminal terminal)
    {
        if (_arguments.Has(Normalize))
        {
            return stored.Normalized();
        }

        if (stored.MeanPower is < 1e-3 or > 1e3)
        {
            string power = Text.Of($"{stored.MeanPower:G3}");
            terminal.Warn(Text.Of($"{ChannelFile}: the mean power is {power}, and --snr-db assumes 1. {Normalize} scales it."));
        }

        return stored;
    }

    /// <summary>A size that a flag fixes. A sweep's list fixes none.</summary>
    private int? Size(string name) => int.TryParse(_arguments[name], CultureInfo.InvariantCulture, out int size) ? size : null;

    private void WarnOfUnused(Terminal terminal, string needed, params Flag[] flags)
    {
        foreach (Flag flag in flags.Where(_arguments.Has))
        {
            terminal.Warn($"{flag} has no effect without {needed}.");
        }
    }
}

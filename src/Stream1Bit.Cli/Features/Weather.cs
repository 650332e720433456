using System.Text.Json.Nodes;
using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>Plays a log of attenuation or level against an emulated link's SNR.</summary>
internal sealed class Weather : IFeature
{
    private static readonly Flag File =
        new("fade", "FILE", "Play a CSV log of attenuation, level or SNR against --snr-db") { IsInput = true };

    private static readonly Flag Speed = new("fade-speed", "X", "Play the fade so many times as fast [default: 1]");
    private static readonly Flag Column = new("fade-column", "NAME", "The log's column to play, by name or number");
    private static readonly Flag TxColumn = new("fade-tx-column", "NAME", "Its column of the transmit level, or none");
    private static readonly Flag LinkName = new("fade-link", "NAME", "The link to play, in a log of several");

    private static readonly Flag Baseline =
        new("fade-baseline", "DB", "What the column reads under a clear sky [default: from the log]");

    private static readonly Flag[] Choices = [Column, TxColumn, LinkName, Baseline];

    public static Flag SymbolRate { get; } =
        new("symbol-rate", "R", "Vectors per second of the link's own time [default: --rate, else 1M]");

    public IReadOnlyList<Flag> Flags => [File, Speed, .. Choices, SymbolRate];

    public void Open(LiveSession session) => session.Arguments.RequireFor(File, [Speed, .. Choices]);

    public LinkOptions Shape(LiveSession session, LinkOptions link)
    {
        Arguments arguments = session.Arguments;
        if (arguments[File] is not { } path)
        {
            return link;
        }

        session.Protect([path]);
        var options = new FadeReadOptions
        {
            Column = arguments[Column],
            TransmitColumn = arguments[TxColumn],
            Link = arguments[LinkName],
            Baseline = arguments.Number(Baseline),
        };
        var fade = new Fade(FadeFile.ReadWith(path, options, session.Terminal.Warn));
        return link with
        {
            Fade = fade with
            {
                SymbolRate = arguments.Number(SymbolRate) ?? session.Rate ?? fade.SymbolRate,
                Speed = arguments.Number(Speed) ?? fade.Speed,
            },
        };
    }

    public void Wire(LiveSession session)
    {
        session.Run = session.Run with { SymbolRate = session.Arguments.Number(SymbolRate) };
        if (session.Link.Fade is { } fade)
        {
            session.Settings[File.Name] = Path.GetFullPath(session.Arguments[File]!);
            session.Settings[Speed.Name] = fade.Speed;
            session.Settings[SymbolRate.Name] = fade.SymbolRate;
            foreach (Flag flag in Choices.Where(session.Arguments.Has))
            {
                session.Settings[flag.Name] =
                    flag == Baseline ? session.Arguments.Number(flag) : (JsonNode?)session.Arguments[flag];
            }
        }
    }
}

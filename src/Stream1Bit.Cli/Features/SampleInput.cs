using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Opens the samples that the operands name: files, standard input or a ZeroMQ peer.</summary>
internal sealed class SampleInput : IFeature
{
    private static readonly Flag Loop = new("loop", null, "Start again at the end of the file");

    private bool _isLooping;

    public IReadOnlyList<Flag> Flags => [Loop, .. ZeroMqFlags.All];

    public void Open(LiveSession session)
    {
        (Arguments arguments, IqReadOptions reading) = (session.Arguments, session.Reading);
        int antennas = session.LinkFlags.Build(reading.Channels is { } channels ? new() { Rx = channels } : new()).Rx;
        if (arguments.Operands.FirstOrDefault(ZeroMqAddress.IsAddress) is { } address)
        {
            session.Samples = session.Own(Connect(address, arguments, antennas, reading));
        }
        else
        {
            const string Because = "when the input is not a ZeroMQ address, such as tcp://127.0.0.1:5555";
            session.Idle.WarnIf(true, Because, ZeroMqFlags.All.Select(flag => flag.Name));
            bool lacksCount = arguments.Operands is [var only] && IqReader.IsHeaderless(only);
            reading = lacksCount ? reading with { Channels = reading.Channels ?? antennas } : reading;
            session.Samples = session.OpenIq(arguments.Operands, reading);
        }

        IqStreamInfo info = session.Samples.Info;
        (session.Link, session.FileRate) = (new() { Rx = info.Channels }, info.SampleRate ?? reading.SampleRate);
        _isLooping = arguments.Has(Loop);
        Require.That(!_isLooping || info.Samples is not null, $"{Loop} needs a file, which can be read again.");
        session.Reopen = _isLooping ? () =>
            IqReader.Open(arguments.Operands, reading with { Warn = null, SkipChecksum = true }) : null;
        if (info.Samples == 0)
        {
            session.Terminal.Warn($"{arguments.Operands[0]} holds no samples.");
        }
    }

    public void Report(Report report)
    {
        if (_isLooping && report.Final.Detectors[0].Total.Bits > 0)
        {
            report.IntervalCovers = "these samples only, counted again at each repeat";
            report.Warnings.Add(
                $"{Loop} counts the same errors again, so the 95% interval is too narrow. Take it from one pass.");
        }
    }

    private static ZeroMqSource Connect(string address, Arguments arguments, int antennas, IqReadOptions reading)
    {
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

        return new(address, antennas, ZeroMqFlags.Build(arguments), reading);
    }
}

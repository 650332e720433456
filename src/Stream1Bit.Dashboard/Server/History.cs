using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Dashboard;

/// <summary>The last minutes of a link. The server keeps them, so a page that is reloaded or opened late has them too.</summary>
internal sealed class History
{
    public const int Capacity = 1200;

    private const double LeastStepSeconds = 0.2;

    private readonly Queue<Point> _points = [];
    private LinkSnapshot? _previous;

    public void Add(LinkSnapshot now)
    {
        if (now.Status == LinkStatus.Starting || now.Seconds - _previous?.Seconds < LeastStepSeconds)
        {
            return;
        }

        // Each point has only its own errors, so a retune shows as a step.
        LinkSnapshot? before = _previous;
        ErrorCounts[] errors =
            [.. now.Detectors.Select((detector, i) => detector.Total - (before?.Detectors[i].Total ?? default))];
        CodedCounts[] blocks = [.. now.Detectors.Select((detector, i) => BlocksOf(detector) - BlocksOf(before?.Detectors[i]))];
        bool isNewChannel = now.Channel?.Index != (before ?? now).Channel?.Index;
        var point = new Point(now.Seconds, now.RecentVectorsPerSecond, errors, blocks, isNewChannel, Retune(before, now))
        {
            Levels = Levels.Between(before, now),
        };
        _previous = now;
        lock (_points)
        {
            _points.Enqueue(point);
            if (_points.Count > Capacity)
            {
                _points.Dequeue();
            }
        }
    }

    public JsonArray After(double seconds)
    {
        lock (_points)
        {
            return [.. _points.Where(point => point.Seconds > seconds).Select(point => point.ToJson())];
        }
    }

    private static CodedCounts BlocksOf(DetectorFigures? detector) => detector?.Coded?.Total ?? default;

    private static string? Retune(LinkSnapshot? before, LinkSnapshot now) =>
        before?.Channel is not { } old || now.Channel is not { } channel || now.Retunes == before.Retunes ? null
        : channel.SnrDb != old.SnrDb ? Text.Of($"SNR {channel.SnrDb:G4} dB")
        : channel.DitherDbm != old.DitherDbm
            ? channel.DitherDbm == GaussianDither.Off ? "dither off" : Text.Of($"dither {channel.DitherDbm:G4} dBm")
        : "retune";

    private sealed record Point(
        double Seconds, double Rate, ErrorCounts[] Errors, CodedCounts[] Blocks, bool IsNewChannel, string? Retune)
    {
        public Levels Levels { get; init; }

        public JsonObject ToJson() => new()
        {
            ["seconds"] = Seconds,
            ["rate"] = Math.Round(Rate),
            ["bits"] = new JsonArray([.. Errors.Select(counts => (JsonNode)counts.Bits)]),
            ["bit_errors"] = new JsonArray([.. Errors.Select(counts => (JsonNode)counts.BitErrors)]),
            ["blocks"] = new JsonArray([.. Blocks.Select(counts => (JsonNode)counts.Blocks)]),
            ["block_errors"] = new JsonArray([.. Blocks.Select(counts => (JsonNode)counts.BlockErrors)]),
            ["new_channel"] = IsNewChannel,
            ["retune"] = Retune,
            ["snr_db"] = Rounded(Levels.SnrDb),
            ["mode_bits"] = Rounded(Levels.ModeBits),
            ["link"] = Rounded(Levels.Link),
            ["goodput"] = Rounded(Levels.Goodput),
            ["capacity"] = Rounded(Levels.NetRate),
            ["traffic"] = Rounded(Levels.Traffic),
            ["delay_ms"] = Rounded(Levels.DelayMilliseconds),
        };

        private static double? Rounded(double? value) => value is { } known ? Math.Round(known, 2) : null;
    }

    /// <summary>What an operator follows over time. Rates are in bits per second.</summary>
    private readonly record struct Levels(
        double? SnrDb, double? ModeBits, double? Link, double? Goodput, double? NetRate, double? Traffic,
        double? DelayMilliseconds)
    {
        public static Levels Between(LinkSnapshot? before, LinkSnapshot now) => new(
            now.Channel?.SnrDb, now.Mode?.BitsPerVector, now.RecentLinkBitsPerSecond, now.Goodput?.RecentBitsPerSecond,
            now.Goodput?.RecentCapacityBitsPerSecond, now.Packets?.RecentBitsPerSecond,
            now.Packets?.MeanDelaySince(before?.Packets));
    }
}

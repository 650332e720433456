using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.Pipeline;

/// <summary>A snapshot as <c>--json</c>, the telemetry log and the web API give it. Keys, once released, stay.</summary>
internal static class SnapshotJson
{
    public static JsonObject From(LinkSnapshot snapshot) => new()
    {
        ["status"] = JsonNamingPolicy.SnakeCaseLower.ConvertName(snapshot.Status.ToString()),
        ["vectors"] = snapshot.Vectors,
        ["dropped_vectors"] = snapshot.DroppedVectors,
        ["overdue_vectors"] = snapshot.OverdueVectors,
        ["degraded_vectors"] = snapshot.DegradedVectors,
        ["pilot_vectors"] = snapshot.PilotVectors,
        ["unlocked_vectors"] = snapshot.UnlockedVectors,
        ["lost_vectors"] = snapshot.LostVectors,
        ["invalid_vectors"] = snapshot.InvalidVectors,
        ["clipped_samples"] = snapshot.ClippedSamples,
        ["seconds"] = snapshot.Seconds,
        ["vectors_per_second"] = snapshot.VectorsPerSecond,
        ["bits_per_second"] = snapshot.BitsPerSecond,
        ["recent_vectors_per_second"] = snapshot.RecentVectorsPerSecond,
        ["recent_bits_per_second"] = snapshot.RecentBitsPerSecond,
        ["symbol_rate"] = snapshot.SymbolRate,
        ["link_bits_per_second"] = snapshot.LinkBitsPerSecond,
        ["recent_link_bits_per_second"] = snapshot.RecentLinkBitsPerSecond,
        ["loss_of_signal_seconds"] = snapshot.LossOfSignalSeconds,
        ["goodput_bits_per_second"] = snapshot.Goodput?.BitsPerSecond,
        ["goodput_bits_per_vector"] = snapshot.Goodput?.BitsPerVector,
        ["recent_goodput_bits_per_second"] = snapshot.Goodput?.RecentBitsPerSecond,
        ["capacity_bits_per_second"] = snapshot.Goodput?.CapacityBitsPerSecond,
        ["recent_capacity_bits_per_second"] = snapshot.Goodput?.RecentCapacityBitsPerSecond,
        ["availability"] = snapshot.Availability is { } availability ? From(availability) : null,
        ["packets"] = snapshot.Packets is { } packets ? From(packets) : null,
        ["mode"] = snapshot.Mode is { } mode
            ? new JsonObject { ["streams"] = mode.Streams, ["modulation"] = mode.Modulation.Name, ["code_rate"] = mode.CodeRate }
            : null,
        ["mode_changes"] = snapshot.ModeChanges,
        ["target_rate"] = snapshot.TargetRate,
        ["held_rate"] = snapshot.HeldRate,
        ["channels"] = snapshot.Channels,
        ["cache_hits"] = snapshot.CacheHits,
        ["prepare_seconds"] = snapshot.PrepareSeconds,
        ["retunes"] = snapshot.Retunes,
        ["resets"] = snapshot.Resets,
        ["vectors_since_reset"] = snapshot.VectorsSinceReset,
        ["dropped_since_reset"] = snapshot.DroppedSinceReset,
        ["latency_ms"] = From(snapshot.Latency),
        ["simd"] = Simd.Name,
        ["evm"] = Finite(snapshot.Evm),
        ["gain"] = snapshot.Gain,
        ["locked"] = snapshot.IsLocked,
        ["front_end"] = snapshot.FrontEnd is { } frontEnd ? From(frontEnd) : null,
        ["channel"] = snapshot.Channel is { } channel ? From(channel) : null,
        ["detectors"] = Keyed(snapshot.Detectors, detector => detector.Name, From),
        ["ber_ci95_covers"] = snapshot.IntervalCovers,
        ["stages"] = Keyed(
            snapshot.Stages, stage => stage.Name, stage => new() { ["seconds"] = stage.Seconds, ["share"] = stage.Share }),
        ["queues"] = Keyed(
            snapshot.Queues, queue => queue.Name, queue => new() { ["depth"] = queue.Depth, ["capacity"] = queue.Capacity }),
    };

    private static JsonObject From(LatencyFigures milliseconds) => new()
    {
        ["p50"] = milliseconds.P50,
        ["p90"] = milliseconds.P90,
        ["p99"] = milliseconds.P99,
        ["max"] = milliseconds.Max,
    };

    private static JsonObject From(FrontEndFigures found) => new()
    {
        ["offset_hz"] = Finite(found.OffsetHz),
        ["clock_ppm"] = Finite(found.ClockPpm),
        ["dc_db"] = found.DcDb,
        ["image_db"] = found.ImageDb,
        ["inr_db"] = Finite(found.InrDb),
        ["inverted"] = found.IsInverted,
        ["antenna_delays"] = found.AntennaDelays is { } delays ? new JsonArray([.. delays]) : null,
    };

    private static JsonObject From(Availability counts) => new()
    {
        ["es"] = counts.ErroredSeconds,
        ["ses"] = counts.SeverelyErroredSeconds,
        ["bbe"] = counts.BackgroundBlockErrors,
        ["uas"] = counts.UnavailableSeconds,
        ["seconds"] = counts.Seconds,
        ["available"] = counts.IsAvailable,
    };

    private static JsonObject From(PacketFigures packets) => new()
    {
        ["offered"] = packets.Offered,
        ["delivered"] = packets.Delivered,
        ["dropped"] = packets.Dropped,
        ["lost"] = packets.Lost,
        ["pending"] = packets.Pending,
        ["retransmitted_blocks"] = packets.RetransmittedBlocks,
        ["delivered_bytes"] = packets.DeliveredBytes,
        ["recent_bits_per_second"] = packets.RecentBitsPerSecond,
        ["delay_ms"] = From(packets.Delay),
        ["recent_delay_ms"] = packets.RecentDelayMilliseconds,
    };

    private static JsonObject From(ChannelFigures channel) => new()
    {
        ["index"] = channel.Index,
        ["snr_db"] = channel.SnrDb,
        ["attenuation_db"] = channel.AttenuationDb,
        ["dither_dbm"] = LinkSetting.ShowDither(channel.DitherDbm),
        ["cfo"] = Finite(channel.Cfo),
        ["singular_values"] = new JsonArray([.. channel.SingularValues.Select(value => (JsonNode)value)]),
    };

    private static JsonObject From(DetectorFigures detector)
    {
        JsonObject json = From(detector.Total);
        json["since_reset"] = From(detector.SinceReset);
        json["since_reset"]!["streams"] = new JsonArray([.. detector.ByStreamSinceReset.Select(From)]);
        json["recent"] = From(detector.Recent);
        json["streams"] = new JsonArray([.. detector.ByStream.Select(From)]);
        if (detector.Coded is { } coded)
        {
            json["coded"] = From(coded.Total);
            json["coded"]!["since_reset"] = From(coded.SinceReset);
            json["coded"]!["recent"] = From(coded.Recent);
        }

        return json;
    }

    private static JsonObject From(CodedCounts counts) => new()
    {
        ["blocks"] = counts.Blocks,
        ["block_errors"] = counts.BlockErrors,
        ["lost_blocks"] = counts.LostBlocks,
        ["bler"] = counts.Bler,
        ["undetected_errors"] = counts.Bits > 0 ? counts.UndetectedErrors : null,
        ["bits"] = counts.Bits,
        ["bit_errors"] = counts.Bits > 0 ? counts.BitErrors : null,
        ["ber"] = counts.Ber,
        ["mean_iterations"] = counts.MeanIterations,
    };

    /// <summary>With nothing to compare against, error figures are null, never 0.</summary>
    private static JsonObject From(ErrorCounts counts) => new()
    {
        ["symbols"] = counts.Symbols,
        ["symbol_errors"] = counts.Symbols > 0 ? counts.SymbolErrors : null,
        ["ser"] = counts.Ser,
        ["bits"] = counts.Bits,
        ["bit_errors"] = counts.Bits > 0 ? counts.BitErrors : null,
        ["ber"] = counts.Ber,
        ["ber_ci95"] = counts.BerInterval is var (low, high) ? new JsonArray((JsonNode)low, (JsonNode)high) : null,
    };

    private static JsonObject Keyed<T>(IEnumerable<T> items, Func<T, string> key, Func<T, JsonObject> value) =>
        new(items.Select(item => KeyValuePair.Create(key(item), (JsonNode?)value(item))));

    private static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;
}

using System.Diagnostics.Metrics;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Dashboard;

/// <summary>
/// Publishes a link's figures through System.Diagnostics.Metrics until it is disposed. Instruments read the latest
/// snapshot when a listener asks, so they cost the link nothing. Counters cover the whole run and ignore resets.
/// </summary>
public sealed class LinkMetrics : IDisposable
{
    /// <summary>The name to give dotnet-counters or OpenTelemetry. Each link's meter has its own <c>link</c> tag.</summary>
    public const string MeterName = "Stream1Bit";

    private static int _links;

    private readonly Func<LinkSnapshot> _latest;

    /// <summary>Starts publishing.</summary>
    public LinkMetrics(Link link)
        : this(() => link.Latest) => ArgumentNullException.ThrowIfNull(link);

    internal LinkMetrics(Func<LinkSnapshot> latest)
    {
        _latest = latest;
        Meter = new(MeterName, version: null, [new("link", Interlocked.Increment(ref _links))]);
        AddCounters();
        AddGauges();
        AddCodeFigures();
        AddAvailability();
        AddPacketFigures();
    }

    internal Meter Meter { get; }

    /// <inheritdoc/>
    public void Dispose() => Meter.Dispose();

    private static Measurement<T> Tagged<T>(T value, string key, string tag)
        where T : struct => new(value, new KeyValuePair<string, object?>(key, tag));

    private static Measurement<double>[] IfAny(double? value) => value is { } number ? [new(number)] : [];

    private static IEnumerable<Measurement<double>> Percentiles(LatencyFigures milliseconds) =>
        new[] { ("50", milliseconds.P50), ("90", milliseconds.P90), ("99", milliseconds.P99), ("100", milliseconds.Max) }
            .Select(figure => Tagged(figure.Item2 / 1e3, "percentile", figure.Item1));

    private void AddCounters()
    {
        Counter("vectors", "Vectors decoded.", now => now.Vectors);
        Counter("dropped_vectors", "Vectors offered but not decoded.", now => now.DroppedVectors);
        Counter("degraded_vectors", "Vectors decoded with BLMMSE to catch up.", now => now.DegradedVectors);
        Counter("lost_vectors", "Vectors missing from the input.", now => now.LostVectors);
        Counter("invalid_vectors", "Vectors with NaN, infinite or absurd samples.", now => now.InvalidVectors);
        Counter("clipped_samples", "Samples beyond the ADC's full scale.", now => now.ClippedSamples);
        CounterIfAny("loss_of_signal_seconds", "Time for which a live input was silent.", now => now.LossOfSignalSeconds);
        Counter("channels", "Channel blocks begun.", now => now.Channels);
        Counter("retunes", "Changes made to the running link.", now => now.Retunes);
        DetectorCounter("symbol_comparisons", "Symbols compared with the reference.", counts => counts.Symbols);
        DetectorCounter("symbol_errors", "Symbols decided wrongly.", counts => counts.SymbolErrors);
        DetectorCounter("bit_comparisons", "Bits compared with the reference.", counts => counts.Bits);
        DetectorCounter("bit_errors", "Bits decided wrongly.", counts => counts.BitErrors);
        Meter.CreateObservableCounter(
            "stream1bit.stage_seconds",
            () => _latest().Stages.Select(stage => Tagged(stage.Seconds, "stage", stage.Name)),
            description: "Time that all threads have spent in a stage.");
    }

    private void AddGauges()
    {
        Gauge("vectors_per_second", "The processing rate over the last second.", now => [new(now.RecentVectorsPerSecond)]);
        Gauge("symbol_rate_hertz", "Vectors per second of the link's own time.", now => [new(now.SymbolRate)]);
        Gauge("link_bytes_per_second", "The link's own rate at its symbol rate.", now => IfAny(now.RecentLinkBitsPerSecond / 8));
        Gauge("target_vectors_per_second", "The rate asked for, or 0 flat out.", now => [new(now.TargetRate ?? 0)]);
        Gauge("prepare_seconds", "Mean time to prepare for a channel.", now => [new(now.PrepareSeconds)]);
        Gauge("queue_frames", "Frames in a queue.", now =>
            now.Queues.Select(queue => Tagged<double>(queue.Depth, "queue", queue.Name)));
        Gauge("latency_seconds", "Latency percentiles since the last reset.", now => Percentiles(now.Latency));
        Gauge("snr_decibels", "The SNR, after any fade.", now => now.Channel is { } channel ? [new(channel.SnrDb)] : []);
        Gauge("carrier_offset_hertz", "The carrier's offset in oversampled samples.", now => IfAny(now.FrontEnd?.OffsetHz));
        Gauge("clock_error_ratio", "How fast the receiver's clock runs.", now => IfAny(now.FrontEnd?.ClockPpm / 1e6));
        Gauge("interference_decibels", "The interference over the noise.", now => IfAny(now.FrontEnd?.InrDb));
    }

    /// <summary>A link has measurements only of what applies to it. Goodput is in bytes, because promtool refuses bits.</summary>
    private void AddCodeFigures()
    {
        BlockCounter("blocks", "Code blocks gone by, lost ones included.", counts => counts.Blocks);
        BlockCounter("block_errors", "Code blocks lost, failed or wrong.", counts => counts.BlockErrors);
        BlockCounter("undetected_errors", "Wrong code blocks that passed their check.", counts => counts.UndetectedErrors);
        BlockCounter("decoded_bit_comparisons", "Decoded bits compared with the reference.", counts => counts.Bits);
        BlockCounter("decoded_bit_errors", "Bits still wrong after decoding.", counts => counts.BitErrors);
        CounterIfAny("goodput_bytes", "The first detector's bytes in good blocks, net of CRCs.", now =>
            now.Detectors is [{ Coded: { } coded }, ..] ? coded.Total.GoodBits / 8.0 : null);
        Counter("mode_changes", "Changes of streams, modulation or code rate.", now => now.ModeChanges);
        Gauge("mode_streams", "The streams in use.", now => now.Mode is { } mode ? [new(mode.Streams)] : []);
        Gauge("mode_constellation_points", "The modulation in use.", now =>
            now.Mode is { } mode ? [new(mode.Modulation.Size)] : []);
        Gauge("mode_code_rate", "The code rate in use.", now => now.Mode is { CodeRate: { } rate } ? [new(rate)] : []);
        Gauge("attenuation_decibels", "What a fade takes off the SNR.", now =>
            now.Channel is { AttenuationDb: { } db } ? [new(db)] : []);
        Gauge("goodput_bytes_per_second", "Goodput at the processing rate, over the last second.", now =>
            now.Goodput is { } goodput ? [new(goodput.RecentBitsPerSecond / 8)] : []);
        Gauge("capacity_bytes_per_second", "The net rate: what that goodput would be had no block failed.", now =>
            now.Goodput is { } goodput ? [new(goodput.RecentCapacityBitsPerSecond / 8)] : []);
    }

    /// <summary>
    /// A counter must never fall, so these leave out the last seconds while those may yet be counted otherwise.
    /// </summary>
    private void AddAvailability()
    {
        CounterIfAny(
            "link_seconds", "Seconds of the link's time that G.826 has judged.", now => now.Availability?.Settled.Seconds);
        CounterIfAny("errored_seconds", "G.826's ES.", now => now.Availability?.Settled.ErroredSeconds);
        CounterIfAny("severely_errored_seconds", "G.826's SES.", now => now.Availability?.Settled.SeverelyErroredSeconds);
        CounterIfAny("background_block_errors", "G.826's BBE.", now => now.Availability?.Settled.BackgroundBlockErrors);
        CounterIfAny("unavailable_seconds", "G.826's UAS.", now => now.Availability?.Settled.UnavailableSeconds);
        Gauge("available", "1 in G.826's available time, else 0.", now =>
            now.Availability is { } counts ? [new(counts.IsAvailable ? 1 : 0)] : []);
    }

    private void AddPacketFigures()
    {
        CounterIfAny("packets_offered", "Packets taken in whose fate is known.", now => now.Packets?.Offered);
        CounterIfAny("packets_delivered", "Packets handed on at the far end.", now => now.Packets?.Delivered);
        CounterIfAny("packets_dropped", "Packets that waited too long, or that a port refused.", now => now.Packets?.Dropped);
        CounterIfAny("packets_lost", "Packets in blocks that failed every time.", now => now.Packets?.Lost);
        CounterIfAny("retransmitted_blocks", "Blocks of packets that were sent again.", now => now.Packets?.RetransmittedBlocks);
        CounterIfAny("delivered_bytes", "Bytes in the packets delivered.", now => now.Packets?.DeliveredBytes);
        CounterIfAny("delivery_seconds", "The delays of all the packets delivered, summed.", now => now.Packets?.DelaySeconds);
        Gauge("packets_pending", "Packets in the queue, on the air or in the fixed delay.", now =>
            now.Packets is { } packets ? [new(packets.Pending)] : []);
        Gauge("packet_delay_seconds", "Percentiles of the packets' delay over the whole run.", now =>
            now.Packets is { } packets ? Percentiles(packets.Delay) : []);
    }

    private void CounterIfAny(string name, string help, Func<LinkSnapshot, double?> read) => Meter.CreateObservableCounter(
        "stream1bit." + name,
        IEnumerable<Measurement<double>> () => read(_latest()) is { } value ? [new(value)] : [],
        description: help);

    private void BlockCounter(string name, string help, Func<CodedCounts, long> read) => Meter.CreateObservableCounter(
        "stream1bit." + name,
        () => _latest().Detectors.SelectMany(IEnumerable<Measurement<long>> (detector) =>
            detector.Coded is { } coded ? [Tagged(read(coded.Total), "detector", detector.Name)] : []),
        description: help);

    private void Counter(string name, string help, Func<LinkSnapshot, long> read) =>
        Meter.CreateObservableCounter("stream1bit." + name, () => read(_latest()), description: help);

    private void DetectorCounter(string name, string help, Func<ErrorCounts, long> read) => Meter.CreateObservableCounter(
        "stream1bit." + name,
        () => _latest().Detectors.Select(detector => Tagged(read(detector.Total), "detector", detector.Name)),
        description: help);

    private void Gauge(string name, string help, Func<LinkSnapshot, IEnumerable<Measurement<double>>> read) =>
        Meter.CreateObservableGauge("stream1bit." + name, () => read(_latest()), description: help);
}

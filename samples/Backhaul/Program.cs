// A backhaul link in real time: two streams of 16-QAM at 500,000 vectors a second, with its BER as it runs.
using System.Reactive.Linq;
using Stream1Bit;
using Stream1Bit.Pipeline;

Link link = Link.Emulate(
    new LinkOptions { Streams = 2, DitherDbm = 3, Detectors = [DetectorKind.Ml, DetectorKind.Blmmse] },
    new RunOptions { Rate = 500_000, Duration = TimeSpan.FromSeconds(2) });

Task printing = link.Telemetry
    .Where(now => now.Vectors > 0)
    .ForEachAsync(now => Console.WriteLine(
        $"{now.Seconds:F2} s  ML {now.Detectors[0].Total.Ber:E1}  BLMMSE {now.Detectors[1].Total.Ber:E1}"));

LinkSnapshot result = await link.RunAsync();
await printing;
Console.WriteLine($"{result.BitsPerSecond / 1e6:F1} Mbit/s, p99 latency {result.Latency.P99:F1} ms");

// Replays a recording through more detectors than it was made with.
using Stream1Bit;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

using var recording = LinkRecording.Open(args is [var path] ? path : "samples/recording/backhaul.sigmf-meta");
Link link = recording.Replay(detectors: [DetectorKind.Blmmse, DetectorKind.Ml, DetectorKind.SharedDither]);
LinkSnapshot result = await link.RunAsync();

foreach (DetectorFigures detector in result.Detectors)
{
    Console.WriteLine($"{detector.Name,-14} {detector.Total.BitErrors} of {detector.Total.Bits} bits wrong");
}

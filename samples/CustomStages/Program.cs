// A stage and a detector of your own: phase noise at the receiver, and a detector that ignores the covariances.
using CustomStages;
using Stream1Bit;
using Stream1Bit.Pipeline;

var nearestMean = new DetectorKind("nearest-mean", model => new NearestMeanDetector(model));
foreach (double degrees in new[] { 0, 3, 6 })
{
    var options = new LinkOptions
    {
        Streams = 1,
        ReceiveStages = [new PhaseNoise(degrees)],
        Detectors = [DetectorKind.Ml, nearestMean],
    };
    LinkSnapshot result = await Link.Emulate(options, new RunOptions { Vectors = 200_000 }).RunAsync();
    Console.WriteLine($"{degrees}° RMS: " + string.Join(", ", result.Detectors.Select(d => $"{d.Name} SER {d.Total.Ser:E1}")));
}

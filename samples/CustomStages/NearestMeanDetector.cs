using Stream1Bit;

namespace CustomStages;

/// <summary>For one stream: picks the label whose exact mean is nearest.</summary>
internal sealed class NearestMeanDetector(LinkModel model) : IDetector
{
    // This runs once a channel, off the hot path.
    private readonly IReadOnlyList<double>[] _means =
        [.. Enumerable.Range(0, model.Constellation.Size).Select(label => HypothesisStatistics.Of(model, [(byte)label]).Mean)];

    public void Detect(SignalTile received, Span<byte> labels)
    {
        for (int vector = 0; vector < received.Count; vector++)
        {
            labels[vector] = (byte)Enumerable.Range(0, _means.Length).MinBy(label => Distance(received, vector, _means[label]));
        }
    }

    private static double Distance(SignalTile received, int vector, IReadOnlyList<double> mean)
    {
        double sum = 0;
        for (int antenna = 0; antenna < received.Antennas; antenna++)
        {
            double real = received.Real(antenna)[vector] - mean[antenna];
            double imaginary = received.Imaginary(antenna)[vector] - mean[received.Antennas + antenna];
            sum += real * real + imaginary * imaginary;
        }

        return sum;
    }
}

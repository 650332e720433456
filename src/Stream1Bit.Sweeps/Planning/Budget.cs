namespace Stream1Bit.Sweeps;

/// <summary>How much work each point gets. The members mean what they do in <see cref="Sweep"/>.</summary>
internal sealed record Budget(int Channels, long Vectors, long MinErrors, int MinChannels)
{
    private const double MostChannelRuns = 1e7, MostVectors = 1e14;

    public void Validate(int points)
    {
        Require.Positive("--channels", Channels);
        Require.Positive("--vectors", Vectors);
        Require.Positive("--min-channels", MinChannels);
        Require.That(MinErrors >= 0, $"--min-errors is {MinErrors}, but must be 0 or more.");
        double runs = (double)points * Channels;
        Require.That(
            runs <= MostChannelRuns,
            $"--channels is {Channels}, which makes {runs:N0} over all points; the limit is {MostChannelRuns:N0}. Take fewer.");
        Require.That(
            runs * Vectors <= MostVectors,
            $"--vectors is {Vectors}, which makes {runs * Vectors:G3} in all; the limit is {MostVectors:G3}. Take fewer.");
    }
}

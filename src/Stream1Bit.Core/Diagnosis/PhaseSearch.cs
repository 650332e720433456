using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// Finds the phase of each precoder column that best explains some samples. QAM looks the same after a quarter turn,
/// so the phases are found only up to that.
/// </summary>
internal static class PhaseSearch
{
    private static readonly double[] StepsInDegrees = [30, 15, 8, 4, 2];

    public static LinkModel Best(LinkModel model, Excerpt samples)
    {
        // The fourth power of square QAM is negative on average, so its angle gives four times the phase.
        ComplexMatrix estimates = BussgangLinearization.ZeroForce(model, samples.ToMatrix());
        double[] phases = new double[model.Streams];
        for (int stream = 0; stream < phases.Length; stream++)
        {
            IEnumerable<Complex> powers = Enumerable.Range(0, estimates.Rows).Select(t => -Complex.Pow(estimates[t, stream], 4));
            phases[stream] = powers.Aggregate(Complex.Add).Phase / 4;
        }

        Excerpt few = samples.Take(SignalTile.Width);
        double least = ModelFit.Of(Rotated(model, phases), few).Cost;
        foreach (double degrees in StepsInDegrees)
        {
            for (int move = 0; move < 2 * phases.Length; move++)
            {
                double[] trial = [.. phases];
                trial[move / 2] += double.DegreesToRadians(move % 2 == 0 ? degrees : -degrees);
                if (ModelFit.Of(Rotated(model, trial), few).Cost is var cost && cost < least)
                {
                    (phases, least) = (trial, cost);
                    move |= 1;
                }
            }
        }

        return Rotated(model, phases);
    }

    private static LinkModel Rotated(LinkModel model, double[] phases) => model.WithPrecoder(
        new(model.Tx, model.Streams, (n, k) => model.Precoder[n, k] * Complex.FromPolarCoordinates(1, phases[k])));
}

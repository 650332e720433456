using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// Compares how samples spread over directions with how they should, whatever was sent. A model with enough dither, or enough
/// points, puts some hypothesis near any vector, so small distances alone do not show that it is the right one.
/// </summary>
internal static class SpatialShape
{
    /// <summary>
    /// The most that ‖C − I‖² may be for each dimension, where C is the whitened covariance. For the right model, from
    /// 128 vectors, the estimate is 0 with a standard error near 0.02.
    /// </summary>
    private const double Tolerance = 0.15;

    /// <summary>Whether the samples have the same power in every direction, as noise alone has.</summary>
    public static bool IsWhite(Excerpt samples) =>
        samples.Energy is var energy
        && (energy == 0 || Departure(samples.ToMatrix().Gram().Scale(samples.Antennas / energy), samples.Antennas) < Tolerance);

    /// <summary>Whether the samples have the model's covariance in the directions that carry its signal.</summary>
    public static bool Matches(LinkModel model, Excerpt samples, double leniency = 1)
    {
        (int modes, double[] whitening) = (model.InformativeModes, model.NoiseWhitening);
        var projection = new ComplexMatrix(modes, model.Rx, (i, j) => model.Modes.Basis[i, j] * whitening[j]);
        ComplexMatrix signal = MeanResponse.SignalCovariance(model, projection),
            z = projection.Times(samples.ToMatrix().Transpose());
        var covariance = new ComplexMatrix(modes, modes, (i, j) => signal[i, j] + (i == j ? 1 : 0));
        return Departure(z.Adjoint().Times(covariance.Solve(z)), modes) < leniency * Tolerance
            + (double)modes / MeanResponse.Vectors;
    }

    /// <summary>An unbiased estimate of ‖C − I‖² / d, from the inner products of the whitened vectors.</summary>
    private static double Departure(ComplexMatrix products, int dimensions)
    {
        int count = products.Rows;
        Complex[] diagonal = [.. Enumerable.Range(0, count).Select(i => products[i, i])];
        double traceOfSquare = (MatrixAlgebra.Energy(products.Entries) - MatrixAlgebra.Energy(diagonal)) / (count * (count - 1));
        return (traceOfSquare - 2 * diagonal.Average(entry => entry.Real)) / dimensions + 1;
    }
}

namespace Stream1Bit;

/// <summary>The symbol-level transmitter's detector: least squares on H W after whitening, scaled to be unbiased.</summary>
internal static class Projection
{
    private const int Tiles = 32;

    public static LinearDetector For(LinkModel model, DetectorSettings link)
    {
        var target = new PrecodingTarget(model);
        (double Gain, double Variance)[] reached =
            new SymbolLevelTransmitter(target, model.Constellation, link.Passes).Measure(target.Amplitudes, Tiles);

        // The error of an ADC with more than one bit is in the model's noise already.
        double adcGain = link.AdcGain;
        ComplexMatrix disturbance = target.Disturbance();
        double[] signError = link.HasOnlySigns ? [.. target.AntennaPowers().Select(power => (1 / adcGain - 1) * power)] : [];
        ComplexMatrix covariance = link.HasOnlySigns
            ? new(model.Rx, model.Rx, (i, j) => disturbance[i, j] + (i == j ? signError[i] : 0))
            : disturbance;
        ComplexMatrix whitened = covariance.Solve(target.Response).Adjoint();
        ComplexMatrix combiner = whitened.Times(target.Response).Hermitian().SolveLoaded(whitened);
        ComplexMatrix noise = combiner.Times(covariance).Times(combiner.Adjoint()), passed = combiner.Times(target.Response);

        double[] gains = Array.ConvertAll(reached, stream => Math.Max(stream.Gain, 1e-3));
        double Variance(int k) => passed[k, k].Real < 0.99
            ? double.PositiveInfinity
            : (noise[k, k].Real + reached[k].Variance / Math.Pow(target.Amplitudes[k], 2)) / (gains[k] * gains[k]);
        return new(
            model.Constellation,
            combiner.ScaleRows(Array.ConvertAll(gains, gain => 1 / (gain * adcGain))),
            [.. gains.Select(_ => 1.0)],
            Enumerable.Range(0, model.Streams).Select(Variance));
    }
}

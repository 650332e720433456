namespace Stream1Bit;

/// <summary>
/// What a symbol-level transmitter aims at: A x = s, with A = (H W)⁺ H, so that least squares on H W gives the symbols whatever
/// else x holds. W carries each stream's amplitude. For singular vectors A is W⁺.
/// </summary>
internal sealed class PrecodingTarget
{
    private readonly LinkModel _model;

    public PrecodingTarget(LinkModel model)
    {
        _model = model;
        ComplexMatrix response = model.Channel.Times(model.Precoder);
        ComplexMatrix targetMatrix = response.PseudoInverse().Times(model.Channel);

        // A stream that the channel does not carry has nothing to aim at, and is sent along its column of W.
        // So are all streams for a receiver that whitens, because the transmitter knows nothing of that.
        ComplexMatrix own = model.Precoder.PseudoInverse(), reached = targetMatrix.Times(model.Precoder);
        targetMatrix = new(targetMatrix.Rows, targetMatrix.Columns, (k, n) => reached[k, k].Real > 0.99 && model.Whitener is null ? targetMatrix[k, n] : own[k, n]);
        Amplitudes = Array.ConvertAll(targetMatrix.RowEnergies(), energy => 1 / Math.Sqrt(energy));
        Directions = targetMatrix.ScaleRows(Amplitudes);
        Start = Directions.Gram().SolveLoaded(Directions).Adjoint();
        Response = response.Scale(Math.Sqrt(model.Snr));
    }

    /// <summary>A with rows of unit norm, [K, N].</summary>
    public ComplexMatrix Directions { get; }

    /// <summary>What each symbol is scaled by to give its target along <see cref="Directions"/>.</summary>
    public double[] Amplitudes { get; }

    /// <summary>The least x that reaches each target, [N, K]. The search starts from its signs.</summary>
    public ComplexMatrix Start { get; }

    /// <summary>√ρ H W, [M, K].</summary>
    public ComplexMatrix Response { get; }

    /// <summary>W with its columns scaled so that the streams have these <see cref="Amplitudes"/>.</summary>
    public ComplexMatrix PrecoderAt(double[] amplitudes) =>
        new(_model.Tx, _model.Streams, (n, k) => _model.Precoder[n, k] * (amplitudes[k] / Amplitudes[k]));

    /// <summary>The covariance of y beside the symbols: the noise, and the power that x spends in all other directions.</summary>
    public ComplexMatrix Disturbance()
    {
        ComplexMatrix channel = _model.Channel, aside = channel.Times(Start).Times(Directions);
        ComplexMatrix leak = new ComplexMatrix(_model.Rx, _model.Tx, (m, n) => channel[m, n] - aside[m, n]).Gram();
        double power =
            _model.Snr * Math.Max(0, 1 - Amplitudes.Sum(each => each * each)) / Math.Max(1, _model.Tx - _model.Streams);
        return new(_model.Rx, _model.Rx, (i, j) => power * leak[i, j] + (i == j ? _model.NoiseVariances[i] : 0));
    }

    /// <summary>E|y|² on each antenna.</summary>
    public IEnumerable<double> AntennaPowers()
    {
        ComplexMatrix disturbance = Disturbance();
        return Response.RowEnergies().Select((energy, m) => energy + disturbance[m, m].Real);
    }
}

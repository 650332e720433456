namespace Stream1Bit;

/// <summary>Measured or ray-traced channels, used in turn and then from the first again.</summary>
/// <param name="Matrices">One or more matrices, each [rx, tx].</param>
public sealed record StoredChannels(IReadOnlyList<ComplexMatrix> Matrices) : ChannelModel
{
    /// <inheritdoc/>
    public override int? Period => Matrices.Count;

    /// <summary>The mean of |h|² over the whole stack. The SNR has its stated meaning when this is 1.</summary>
    public double MeanPower => Matrices.Average(matrix => MatrixAlgebra.Energy(matrix.Entries) / matrix.Entries.Length);

    /// <summary>The same stack scaled, by one factor, to unit mean power.</summary>
    public StoredChannels Normalized()
    {
        double power = MeanPower;
        return double.IsNormal(power)
            ? new([.. Matrices.Select(matrix => matrix.Scale(1 / Math.Sqrt(power)))])
            : throw new InvalidInputException(Text.Of($"The channel's mean power is {power}, so it cannot be normalised."));
    }

    /// <inheritdoc/>
    public override ComplexMatrix Draw(int rx, int tx, long seed, long index) => Matrices[(int)(index % Matrices.Count)];

    /// <inheritdoc/>
    public override void Validate(int rx, int tx) => Require.Matrices("channel", Matrices, rx, tx, "--rx by --tx");
}

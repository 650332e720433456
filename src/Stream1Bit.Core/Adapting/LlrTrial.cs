using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// Measures what a detector's LLRs hold, on the receiver's own model of the link, with data and noise of its own.
/// </summary>
internal static class LlrTrial
{
    public const int Bits = 1 << 16;

    private const int Width = SignalTile.Width;

    /// <summary>The mean of 1 − log₂(1 + e^∓LLR) for the first detector.</summary>
    public static double Information(ChannelState state)
    {
        (LinkModel model, Mcs mcs) = (state.Believed, state.Mcs);
        int tiles = Bits / (Width * mcs.BitsPerVector);
        var source = new BitSource(1, RandomPurpose.Tuning, mcs.Streams, mcs.Modulation.BitsPerSymbol);
        var channel = new MimoChannel(model.Channel, model.SnrDb, 0);
        SignalTile signs = new(model.Tx), received = new(model.Rx);
        byte[] indices = new byte[Width * mcs.Streams], decided = new byte[indices.Length];
        using var scratch = Scratch.Open();
        Span<float> llrs = scratch.Take<float>(Width * mcs.BitsPerVector),
            towardsSent = scratch.Take<float>(tiles * llrs.Length);
        var signer = new BlockScrambler(mcs);
        for (int tile = 0; tile < tiles; tile++)
        {
            Checkpoints.Reach();
            source.Fill(tile * Width, indices);
            signs.MoveTo(tile * Width, Width);
            state.Transmitter.Transmit(indices, signs);
            channel.Propagate(signs, received);
            GaussianNoise.Add(2, RandomPurpose.Tuning, 1 + state.EstimationNoise, received);
            (model.Whitener is null ? state.Adc : null)?.Apply(received);
            SoftOutput.Detect(state.Detectors[0], mcs, received, decided, llrs);
            signer.Unscramble(llrs, indices, towardsSent[(tile * llrs.Length)..]);
        }

        // The decoder hardly minds the LLRs' scale, so those that are too sure of themselves are judged at a fairer one.
        return Math.Max(Held(towardsSent, 1), Held(towardsSent, 0.65f));
    }

    private static double Held(ReadOnlySpan<float> towardsSent, float scale)
    {
        using var scratch = Scratch.Open();
        Span<float> losses = scratch.Take<float>(towardsSent.Length);
        TensorPrimitives.Multiply(towardsSent, -scale, losses);
        TensorPrimitives.Clamp(losses, -SoftOutput.FullClip, SoftOutput.FullClip, losses);
        TensorPrimitives.Exp(losses, losses);
        TensorPrimitives.Add(losses, 1, losses);
        TensorPrimitives.Log2(losses, losses);
        double sum = 0;
        foreach (float loss in losses)
        {
            sum += loss;
        }

        return 1 - sum / losses.Length;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit.Coding;

/// <summary>Turns LLRs into the decoder's bytes.</summary>
internal static class Quantiser
{
    /// <summary>Scales, clips and rounds. NaN becomes 0. The destination needs <see cref="Workspace.Slack"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Quantise(ReadOnlySpan<float> llrs, Attempt attempt, Span<sbyte> steps)
    {
        int lanes = Vector<sbyte>.Count, whole = llrs.Length / lanes * lanes;
        Vector<float> scale = new(attempt.Gain), least = new(attempt.KeepsSigns ? 1 : 0);
        for (int i = 0; i < whole; i += lanes)
        {
            ToBytes(llrs.Slice(i, lanes), scale, least).CopyTo(steps[i..]);
        }

        Span<float> last = stackalloc float[lanes];
        llrs[whole..].CopyTo(last);
        ToBytes(last, scale, least).CopyTo(steps[whole..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> ToBytes(ReadOnlySpan<float> llrs, Vector<float> scale, Vector<float> least)
    {
        int lanes = Vector<float>.Count;
        return Vector.Narrow(
            Vector.Narrow(ToSteps(llrs, scale, least), ToSteps(llrs[lanes..], scale, least)),
            Vector.Narrow(ToSteps(llrs[(2 * lanes)..], scale, least), ToSteps(llrs[(3 * lanes)..], scale, least)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> ToSteps(ReadOnlySpan<float> llrs, Vector<float> scale, Vector<float> least)
    {
        Vector<float> values = new(llrs), sizes = Vector.Abs(values);
        Vector<float> steps = Vector.MinNative(Vector.MaxNative(sizes * scale, least), new(MinSum.MostChannel));
        Vector<float> isReceived = Vector.GreaterThan<float>(sizes, Vector<float>.Zero);

        // Floats around 1.5 × 2²³ are whole numbers, so this sum is rounded, and its lowest byte is the result.
        return Vector.AsVectorInt32(((steps | (values ^ sizes)) & isReceived) + new Vector<float>(3 << 22));
    }
}

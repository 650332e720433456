using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Bounds on what the faint coordinates add to a distance. They are almost pure noise whatever was sent, so the two
/// bounds are close, and most vectors are decided without reading that half of the table.
/// Both hold for every hypothesis whose distance in the strong coordinates is at most the one given.
/// </summary>
/// <param name="Norm">See <see cref="SearchSpace.FaintNorm"/>.</param>
/// <param name="LargestMean">The largest norm of any hypothesis's mean in those coordinates.</param>
internal readonly record struct FaintBounds(float Norm, float LargestMean)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TFloats Floor<TFloats>(TFloats faintNorm, TFloats strongDistance)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        TFloats least = TFloats.Max(faintNorm - Shift(strongDistance), default);
        return least * least * TFloats.All((1 - 2e-6f) / (1 + Norm * Norm));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TFloats Ceiling<TFloats>(TFloats faintNorm, TFloats strongDistance)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        TFloats most = faintNorm + Shift(strongDistance);
        return most * most * TFloats.All(1 + 2e-6f);
    }

    /// <summary>How far the faint coordinates' mean, given the strong ones, can be from 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TFloats Shift<TFloats>(TFloats strongDistance)
        where TFloats : unmanaged, ILanes<TFloats, float> =>
        TFloats.MultiplyAdd(TFloats.All(Norm), TFloats.Sqrt(TFloats.Max(strongDistance, default)), TFloats.All(LargestMean));
}

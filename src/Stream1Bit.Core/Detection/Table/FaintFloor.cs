using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// What the faint coordinates add to every hypothesis's distance, at least. They are almost pure noise whatever was
/// sent, and about half of all coordinates, so counting them brings the bounds much closer to the metrics.
/// </summary>
/// <param name="Norm">See <see cref="SearchSpace.FaintNorm"/>.</param>
/// <param name="LargestMean">The largest norm of any hypothesis's mean in those coordinates.</param>
internal readonly record struct FaintFloor(float Norm, float LargestMean)
{
    /// <summary>The floor for every hypothesis whose distance in the strong coordinates is at most <paramref name="distance"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TFloats Of<TFloats>(TFloats faintNorm, TFloats distance)
        where TFloats : unmanaged, ILanes<TFloats, float>
    {
        TFloats shift = TFloats.MultiplyAdd(TFloats.All(Norm), TFloats.Sqrt(TFloats.Max(distance, default)), TFloats.All(LargestMean));
        TFloats gap = TFloats.Max(faintNorm - shift, default);
        return gap * gap * TFloats.All((1 - 1e-5f) / (1 + Norm * Norm));
    }
}

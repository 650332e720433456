using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Coordinate descent on ‖t − B x‖² over rails x of ±level: each rail in turn takes the sign that is best given the others.
/// A vector is a lane.
/// </summary>
internal sealed unsafe class SignSearch
{
    private const int Width = SignalTile.Width;

    private readonly int _rails, _targets;
    private readonly float _level;
    private readonly SignProduct? _product;

    /// <summary>B, [targets, rails]; Bᵀ with a row of zeros before it; and each column's ‖b‖².</summary>
    private readonly float[] _rows, _columns, _energies;

    /// <summary>B is the real form of <paramref name="aim"/>, [K, N].</summary>
    public SignSearch(ComplexMatrix aim)
    {
        (_rails, _targets, _level) = (2 * aim.Columns, 2 * aim.Rows, OneBitDac.Level(aim.Columns));
        _rows = aim.Stacked<float>();
        _product = SignProduct.Pays(_rows.Length) ? new(_rows, _rails, _level) : null;
        _columns = [.. new float[_targets], .. aim.Adjoint().Stacked<float>()];
        double[] energies = aim.Adjoint().RowEnergies();
        _energies = [.. energies.Concat(energies).Select(energy => (float)energy)];
    }

    /// <summary>Improves a tile's signs in place, and replaces its targets t with what is left, t − B x.</summary>
    public void Improve(Span<float> targets, Span<float> signs, int passes)
    {
        using var scratch = Scratch.Open();
        Span<float> reached = scratch.Take<float>(_targets * Width);
        if (_product is null)
        {
            Gemm.Multiply<float>(_rows, signs, Width, reached);
        }
        else
        {
            _product.Multiply(signs, reached);
        }

        TensorPrimitives.Subtract(targets, reached, targets);
        fixed (float* residuals = targets, rails = signs, columns = _columns, energies = _energies)
        {
            for (int pass = 0; pass < passes; pass++)
            {
                Simd.Run(new Kernel(this, residuals, rails, columns, energies));
            }
        }
    }

    private readonly struct Kernel(SignSearch owner, float* residuals, float* rails, float* columns, float* energies) : IKernel
    {
        void IKernel.Run<TFloats, TDoubles, TWords>()
        {
            for (int first = 0; first < Width; first += 4 * TFloats.Count)
            {
                Pass<TFloats>(residuals + first, rails + first, columns, energies, owner._targets, owner._rails, owner._level);
            }
        }

        /// <summary>
        /// Four registers hide the latency. A rail's step is added to the residual in the loop that finds the next rail's
        /// product with it, so the residual is read once a rail.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void Pass<TFloats>(
            float* residuals, float* rail, float* column, float* energies, nint targets, nint rails, float level)
            where TFloats : unmanaged, ILanes<TFloats, float>
        {
            TFloats step0 = default, step1 = default, step2 = default, step3 = default;
            TFloats high = TFloats.All(level), sign = TFloats.All(-0f);
            float* end = residuals + targets * Width;
            for (float* last = energies + rails; energies < last; energies++, rail += Width)
            {
                var x = (TFloats*)rail;
                TFloats energy = TFloats.All(*energies);
                TFloats dot0 = x[0] * energy, dot1 = x[1] * energy, dot2 = x[2] * energy, dot3 = x[3] * energy;
                for (float* row = residuals; row < end; row += Width, column++)
                {
                    var r = (TFloats*)row;
                    TFloats before = TFloats.All(column[0]), now = TFloats.All(column[targets]);
                    TFloats r0 = TFloats.MultiplyAdd(step0, before, r[0]), r1 = TFloats.MultiplyAdd(step1, before, r[1]);
                    TFloats r2 = TFloats.MultiplyAdd(step2, before, r[2]), r3 = TFloats.MultiplyAdd(step3, before, r[3]);
                    r[0] = r0;
                    r[1] = r1;
                    r[2] = r2;
                    r[3] = r3;
                    dot0 = TFloats.MultiplyAdd(r0, now, dot0);
                    dot1 = TFloats.MultiplyAdd(r1, now, dot1);
                    dot2 = TFloats.MultiplyAdd(r2, now, dot2);
                    dot3 = TFloats.MultiplyAdd(r3, now, dot3);
                }

                step0 = Replace(x, dot0 & sign | high);
                step1 = Replace(x + 1, dot1 & sign | high);
                step2 = Replace(x + 2, dot2 & sign | high);
                step3 = Replace(x + 3, dot3 & sign | high);
            }

            for (float* row = residuals; row < end; row += Width, column++)
            {
                var r = (TFloats*)row;
                TFloats before = TFloats.All(*column);
                r[0] = TFloats.MultiplyAdd(step0, before, r[0]);
                r[1] = TFloats.MultiplyAdd(step1, before, r[1]);
                r[2] = TFloats.MultiplyAdd(step2, before, r[2]);
                r[3] = TFloats.MultiplyAdd(step3, before, r[3]);
            }
        }

        /// <summary>Stores a rail's new value, and returns the old one less that.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TFloats Replace<TFloats>(TFloats* rail, TFloats value)
            where TFloats : unmanaged, ILanes<TFloats, float>
        {
            TFloats step = *rail - value;
            *rail = value;
            return step;
        }
    }
}

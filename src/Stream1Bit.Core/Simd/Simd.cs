using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Stream1Bit;

/// <summary>The vector instructions that the hot loops use on this machine.</summary>
public static class Simd
{
    /// <summary><c>avx512</c>, <c>avx2</c>, <c>sse</c>, <c>neon</c> or <c>none</c>.</summary>
    public static string Name =>
        Is512 ? "avx512" : Is256 ? "avx2" : AdvSimd.IsSupported ? "neon" : Vector128.IsHardwareAccelerated ? "sse" : "none";

    /// <summary>The width of a register in bits: 512, 256 or 128.</summary>
    public static int Bits => Is512 ? 512 : Is256 ? 256 : 128;

    internal static bool Is512 => Vector512.IsHardwareAccelerated && Avx512F.IsSupported;

    internal static bool Is256 => Vector256.IsHardwareAccelerated;

    internal static int FloatLanes => Bits / 32;

    internal static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    /// <summary>Runs a kernel at this machine's width. The JIT removes the other branches.</summary>
    internal static void Run<TKernel>(TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        if (Is512)
        {
            kernel.Run<Lanes512<float>, Lanes512<double>, Lanes512<uint>>();
        }
        else if (Is256)
        {
            kernel.Run<Lanes256<float>, Lanes256<double>, Lanes256<uint>>();
        }
        else
        {
            kernel.Run<Lanes128<float>, Lanes128<double>, Lanes128<uint>>();
        }
    }
}

/// <summary>A loop, with its arguments, that can run at any vector width.</summary>
internal interface IKernel
{
    void Run<TFloats, TDoubles, TWords>()
        where TFloats : unmanaged, ILanes<TFloats, float>
        where TDoubles : unmanaged, ILanes<TDoubles, double>
        where TWords : unmanaged, ILanes<TWords, uint>;
}

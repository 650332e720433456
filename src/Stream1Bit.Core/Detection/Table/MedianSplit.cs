using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Quickselect without data-dependent branches. Sorting instead would be a fifth of the time to build a table.</summary>
internal static class MedianSplit
{
    /// <summary>A key that orders as <paramref name="value"/> does, is unique, and carries its item in the low half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Key(float value, int item)
    {
        int bits = BitConverter.SingleToInt32Bits(value);
        return (long)(bits ^ (bits >> 31 & int.MaxValue)) << 32 | (uint)item;
    }

    /// <summary>Moves the lesser half of some distinct keys to the front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Split(Span<long> keys)
    {
        uint random = 1;
        for (int wanted = keys.Length / 2; wanted > 0 && wanted < keys.Length;)
        {
            // The means of a lattice come in regular orders, which would defeat a pivot at a fixed place.
            random = random * 1664525 + 1013904223;
            int at = (int)((ulong)random * (uint)keys.Length >> 32), below = 0;
            long pivot = keys[at];
            for (int i = 0; i < keys.Length; i++)
            {
                long key = keys[i];
                (keys[i], keys[below]) = (keys[below], key);
                below += key < pivot ? 1 : 0;
            }

            keys = wanted < below ? keys[..below] : keys[below..];
            wanted -= wanted < below ? 0 : below;
        }
    }
}

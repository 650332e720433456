using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Stream1Bit.IO;

internal static class ByteOrder
{
    /// <summary>Reverses the bytes of each number in place.</summary>
    public static void Swap(Span<byte> numbers, int bits)
    {
        switch (bits)
        {
            case 16:
                BinaryPrimitives.ReverseEndianness(numbers.As<short>(), numbers.As<short>());
                break;
            case 32:
                BinaryPrimitives.ReverseEndianness(numbers.As<int>(), numbers.As<int>());
                break;
            case 64:
                BinaryPrimitives.ReverseEndianness(numbers.As<long>(), numbers.As<long>());
                break;
            default:
                for (int start = 0; start < numbers.Length; start += bits / 8)
                {
                    numbers.Slice(start, bits / 8).Reverse();
                }

                break;
        }
    }

    public static Span<T> As<T>(this Span<byte> bytes)
        where T : struct => MemoryMarshal.Cast<byte, T>(bytes);
}

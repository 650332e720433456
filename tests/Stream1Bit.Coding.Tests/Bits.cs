using System.Numerics;

namespace Stream1Bit.Coding.Tests;

/// <summary>Bits one to a byte, and the slow and obvious ways to and from the library's layouts.</summary>
internal static class Bits
{
    public const byte Filler = 2;

    public static byte[] Parse(string text) => [.. text.Select(digit => digit == '-' ? Filler : (byte)(digit - '0'))];

    public static byte[] Random(Random random, int count) => random.GetItems<byte>([0, 1], count);

    public static byte[] Pack(IEnumerable<byte> bits) =>
        [.. bits.Chunk(8).Select(eight => (byte)eight.Select((bit, i) => bit << (7 - i)).Sum())];

    public static byte[] OfIndices<T>(T[] indices, int bitsPerSymbol)
        where T : IBinaryInteger<T>
    {
        byte[] bits = new byte[indices.Length * bitsPerSymbol];
        for (int i = 0; i < bits.Length; i++)
        {
            bits[i] = (byte)((int.CreateChecked(indices[i / bitsPerSymbol]) >> (bitsPerSymbol - 1 - (i % bitsPerSymbol))) & 1);
        }

        return bits;
    }

    public static float[] CleanLlrs<T>(T[] indices, int bitsPerSymbol, float magnitude = 20)
        where T : IBinaryInteger<T> =>
        Array.ConvertAll(OfIndices(indices, bitsPerSymbol), bit => bit == 0 ? magnitude : -magnitude);
}

using System.Buffers.Binary;
using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// The random numbers of one (seed, purpose, position): Threefry-4x32-20 turns the three into the state of a
/// xoshiro128++ generator. This is the plain definition; <see cref="RandomLanes{TWords}"/> runs it a position a lane.
/// </summary>
internal struct RandomStream
{
    public const uint KeyParity = 0x1BD11BDA;

    private uint _s0, _s1, _s2, _s3;

    public RandomStream(long seed, RandomPurpose purpose, long position)
    {
        Span<uint> state = [(uint)position, (uint)(position >> 32), 0, 0];
        Threefry([(uint)seed, (uint)(seed >> 32), (uint)purpose, 0], state);
        (_s0, _s1, _s2, _s3) = (state[0], state[1], state[2], state[3]);
    }

    private static ReadOnlySpan<byte> Rotations => [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];

    /// <summary>Encrypts a four-word block in place (Salmon and others, 2011).</summary>
    public static void Threefry(ReadOnlySpan<uint> key, Span<uint> block)
    {
        ReadOnlySpan<uint> schedule = [key[0], key[1], key[2], key[3], KeyParity ^ key[0] ^ key[1] ^ key[2] ^ key[3]];
        for (int injection = 0; injection <= 5; injection++)
        {
            for (int word = 0; word < 4; word++)
            {
                block[word] += schedule[(injection + word) % 5];
            }

            block[3] += (uint)injection;
            for (int round = 4 * injection; round < Math.Min(4 * injection + 4, 20); round++)
            {
                (int first, int second) = round % 2 == 0 ? (1, 3) : (3, 1);
                block[0] += block[first];
                block[first] = uint.RotateLeft(block[first], Rotations[2 * round % 16]) ^ block[0];
                block[2] += block[second];
                block[second] = uint.RotateLeft(block[second], Rotations[2 * round % 16 + 1]) ^ block[2];
            }
        }
    }

    public uint NextWord()
    {
        uint result = uint.RotateLeft(_s0 + _s3, 7) + _s0;
        uint shifted = _s1 << 9;
        _s2 ^= _s0;
        _s3 ^= _s1;
        _s1 ^= _s2;
        _s0 ^= _s3;
        _s2 ^= shifted;
        _s3 = uint.RotateLeft(_s3, 11);
        return result;
    }

    /// <summary>Each word gives four bytes, its lowest first.</summary>
    public void Fill(Span<byte> bytes)
    {
        for (; bytes.Length >= sizeof(uint); bytes = bytes[sizeof(uint)..])
        {
            BinaryPrimitives.WriteUInt32LittleEndian(bytes, NextWord());
        }

        for ((int i, uint word) = (0, NextWord()); i < bytes.Length; i++, word >>= 8)
        {
            bytes[i] = (byte)word;
        }
    }

    /// <summary>Uniform on (0, 1), in steps of 2⁻³¹.</summary>
    public double NextUniform() => ((NextWord() >> 1) + 0.5) / (1L << 31);

    /// <summary>Two independent unit normals by Box–Muller. The radius reaches 6.66.</summary>
    public Complex NextNormalPair()
    {
        double radius = Math.Sqrt(-2 * Math.Log(NextUniform()));
        uint word = NextWord();

        // The word's low bit picks the half-plane, so that the angle needs no range reduction.
        (double sine, double cosine) = double.SinCosPi((int)word / (double)(1L << 32));
        return new((word & 1) == 0 ? radius * cosine : -radius * cosine, radius * sine);
    }
}

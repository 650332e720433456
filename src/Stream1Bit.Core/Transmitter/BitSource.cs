using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>Seeded random data. A vector's labels depend on the seed and its position alone.</summary>
public sealed class BitSource
{
    private readonly long _seed;
    private readonly RandomPurpose _purpose;
    private readonly int _streams;
    private readonly int _bitsPerSymbol;

    /// <summary>Creates a source of <paramref name="streams"/> labels a vector.</summary>
    public BitSource(long seed, int streams, Constellation constellation)
        : this(seed, RandomPurpose.Bits, streams, constellation.BitsPerSymbol)
    {
    }

    internal BitSource(long seed, RandomPurpose purpose, int streams, int bitsPerSymbol)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(streams);
        (_seed, _purpose, _streams, _bitsPerSymbol) = (seed, purpose, streams, bitsPerSymbol);
    }

    /// <summary>Fills <paramref name="labels"/>, [vectors, streams], from <paramref name="position"/> on.</summary>
    public void Fill(long position, Span<byte> labels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(labels.Length % _streams, 0, nameof(labels));
        Simd.Run(new Kernel(this, position, labels));
    }

    private readonly ref struct Kernel(BitSource source, long position, Span<byte> destination) : IKernel
    {
        private readonly Span<byte> _indices = destination;

        void IKernel.Run<TFloats, TDoubles, TWords>() => Run<Twin<TWords, uint>>();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private unsafe void Run<TWords>()
            where TWords : unmanaged, ILaneArithmetic<TWords, uint>
        {
            uint* drawn = stackalloc uint[TWords.Count];
            (int streams, int vectors) = (source._streams, _indices.Length / source._streams);
            for (int first = 0; first < vectors; first += TWords.Count)
            {
                var random = RandomLanes<TWords>.At(source._seed, source._purpose, position + first);
                int lanes = Math.Min(TWords.Count, vectors - first);
                for (int stream = 0; stream < streams; stream++)
                {
                    TWords.Store(random.NextWord() >>> (32 - source._bitsPerSymbol), drawn);
                    for (int lane = 0; lane < lanes; lane++)
                    {
                        _indices[(first + lane) * streams + stream] = (byte)drawn[lane];
                    }
                }
            }
        }
    }
}

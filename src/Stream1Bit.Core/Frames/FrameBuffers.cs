namespace Stream1Bit;

/// <summary>
/// A frame's memory, cut to its present length and mode. Each buffer is made when it is first used, and grows only if a later
/// mode needs more. Samples are interleaved as in an IQ file, and labels are [vectors, streams].
/// </summary>
internal sealed class FrameBuffers(LinkOptions options, int capacity)
{
    private readonly byte[]?[] _decided = new byte[options.Detectors.Count][];
    private byte[]? _sent, _masks;
    private float[]? _received, _transmitted, _symbols, _estimates, _llrs;
    private int _count;
    private Mcs _mcs;

    public int Capacity => capacity;

    public Span<byte> Sent => Cut(ref _sent, _mcs.Streams);

    public Span<float> Received => Cut(ref _received, 2 * options.Rx);

    public Span<float> Transmitted => Cut(ref _transmitted, 2 * options.Tx);

    public Span<float> Symbols => Cut(ref _symbols, 2 * _mcs.Streams);

    public Span<float> Estimates => Cut(ref _estimates, 2 * _mcs.Streams);

    public Span<float> Llrs => Cut(ref _llrs, _mcs.BitsPerVector);

    /// <summary>What a coded link's labels are scrambled with.</summary>
    public Span<byte> Masks => Cut(ref _masks, _mcs.Streams);

    /// <summary>Room for a <see cref="CarrierPhase.Wander"/>.</summary>
    public float[] Wander => field ??= new float[capacity];

    public Span<byte> Decided(int detector) => Cut(ref _decided[detector], _mcs.Streams);

    public void Fit(int count, Mcs mcs) => (_count, _mcs) = (count, mcs);

    private Span<T> Cut<T>(ref T[]? buffer, int perVector)
    {
        buffer = buffer?.Length >= capacity * perVector ? buffer : new T[capacity * perVector];
        return buffer.AsSpan(0, _count * perVector);
    }
}

using System.Numerics.Tensors;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Writes the first detector's labels as uint8 <c>.npy</c>, [vectors, streams].</summary>
internal sealed class SymbolSink(string path, LinkOptions link, bool overwrite) : IFrameSink, IDisposable
{
    private readonly NpyWriter<byte> _file = NpyWriter<byte>.Create(path, [link.Streams], overwrite);

    public void Write(Frame frame, CancellationToken stopping) => _file.Append(frame.Decided);

    public void Complete() => _file.Flush();

    public void Dispose() => _file.Dispose();
}

/// <summary>Writes the first detector's bits, packed into bytes.</summary>
internal sealed class BitSink(string path, LinkOptions link, bool overwrite) : IFrameSink, IDisposable
{
    private readonly StoppableOutput _file = new(path, overwrite);
    private readonly BitPacker _packer = new(link.Modulation.BitsPerSymbol);

    public void Write(Frame frame, CancellationToken stopping)
    {
        _file.Append(_packer.Pack(frame.Decided));
        _file.Flush(stopping);
    }

    public void Complete()
    {
        _file.Append(_packer.Remainder());
        _file.Complete();
    }

    public void Dispose() => _file.Dispose();
}

/// <summary>
/// Writes the first detector's LLRs, times <paramref name="sign"/>, as float32 <c>.npy</c>, [vectors, streams × bits].
/// </summary>
internal sealed class LlrSink(string path, LinkOptions link, int sign, bool overwrite) : IFrameSink, IDisposable
{
    private readonly NpyWriter<float> _file =
        NpyWriter<float>.Create(path, [link.Streams * link.Modulation.BitsPerSymbol], overwrite);
    private float[] _signed = [];

    public FrameContents Needs => FrameContents.Llrs;

    public void Write(Frame frame, CancellationToken stopping)
    {
        _signed = _signed.Length < frame.Llrs.Length ? new float[frame.Llrs.Length] : _signed;
        TensorPrimitives.Multiply(frame.Llrs, sign, _signed);
        _file.Append(_signed.AsSpan(0, frame.Llrs.Length));
    }

    public void Complete() => _file.Flush();

    public void Dispose() => _file.Dispose();
}

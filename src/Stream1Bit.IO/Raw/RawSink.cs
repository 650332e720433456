namespace Stream1Bit.IO;

/// <summary>Writes headerless samples to a file, a pipe or a device.</summary>
internal sealed class RawSink(string name, Stream stream, int channels, SampleFormat format, Warnings warnings)
    : EncodingSink(name, channels, format, warnings)
{
    protected override void Store(ReadOnlySpan<byte> bytes) => stream.Append(bytes);

    protected override void Close() => stream.Dispose();
}

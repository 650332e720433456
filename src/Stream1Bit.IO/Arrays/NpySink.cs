namespace Stream1Bit.IO;

/// <summary>Writes samples as a complex [time, antenna] array.</summary>
internal sealed class NpySink : EncodingSink
{
    private readonly NpyWriter<byte> _writer;

    public NpySink(string path, int channels, SampleFormat format, bool overwrite, Warnings warnings)
        : base(path, channels, format, warnings)
    {
        string descr = $"{(format.BigEndian ? '>' : '<')}c{format.BytesPerSample}";
        _writer = new(path, descr, [channels], channels * format.BytesPerSample, overwrite);
    }

    /// <summary>Refuses a format that NumPy lacks.</summary>
    public static void Check(string path, SampleFormat format)
    {
        if (format.Kind != NumberKind.Float)
        {
            throw BadInput.In(path, $"NumPy has no complex integers like {format.Datatype}. Use cf32 or cf64.");
        }
    }

    protected override void Store(ReadOnlySpan<byte> bytes)
    {
        _writer.Append(bytes);
        _writer.Flush();
    }

    protected override void Close() => _writer.Dispose();
}

using NAudio.Wave;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Writes a WAV file, which becomes RF64 past 4 GiB. The header's sizes follow every write, so that other tools open
/// what a killed process leaves.
/// </summary>
internal sealed class WavSink : EncodingSink
{
    private readonly Stream _stream;
    private readonly WaveFileWriter _writer;

    public WavSink(string path, IqStreamInfo info, SampleFormat format, bool overwrite, Warnings warnings)
        : base(path, info.Channels, format, warnings)
    {
        WaveFormat wave = WaveFormatOf(path, info, format, warnings);
        _stream = OutputFile.CreateSeekable(path, overwrite);
        _writer = new WaveFileWriter(_stream, wave, new WaveFileWriterOptions { EnableRf64 = true });
        if (info.CenterFrequency is double hertz)
        {
            _writer.AddChunk("auxi", AuxiChunk.Create(hertz), ChunkPosition.BeforeData);
        }

        // This makes NAudio write the header now, so that the file opens even if no sample ever follows.
        _writer.Flush();
    }

    /// <summary>Refuses a stream that WAV cannot hold.</summary>
    public static void Check(string path, IqStreamInfo info, SampleFormat format) =>
        _ = WaveFormatOf(path, info, format, new(null));

    protected override void Store(ReadOnlySpan<byte> bytes)
    {
        _writer.Append(bytes);

        // Only closing makes it RF64. Until then, sizes that cover the first 4 GiB serve better than ones that have wrapped.
        if (_stream.Position <= uint.MaxValue)
        {
            _writer.Flush();
        }
    }

    protected override void Close()
    {
        using (_stream)
        {
            _writer.Dispose();
        }
    }

    private static WaveFormat WaveFormatOf(string path, IqStreamInfo info, SampleFormat format, Warnings warnings)
    {
        if (format.BigEndian || (format.Kind == NumberKind.Unsigned) != (format.Bits == 8))
        {
            throw BadInput.In(path, $"WAV cannot hold {format.Datatype}. Use cf32, cf64, ci32, ci24, ci16 or cu8.");
        }

        double exact = info.SampleRate ?? throw BadInput.In(path, "a WAV file needs a sample rate. Pass --sample-rate.");
        double rate = Math.Max(1, Math.Round(exact));
        int blockAlign = info.Channels * format.BytesPerSample;
        if (rate * blockAlign > uint.MaxValue)
        {
            throw BadInput.In(path, Text.Of($"{rate} samples a second on {info.Channels} channels ")
                + "overflow the byte rate in a WAV header. Write SigMF instead.");
        }

        if (rate != exact)
        {
            warnings.Add(path, Text.Of($"WAV holds whole sample rates, so {exact} is stored as {rate}."));
        }

        WaveFormatEncoding encoding = format.Kind == NumberKind.Float ? WaveFormatEncoding.IeeeFloat : WaveFormatEncoding.Pcm;

        // The byte rate is unsigned in the file, and NAudio stores the bits that it is given.
        int byteRate = unchecked((int)(uint)(rate * blockAlign));
        return WaveFormat.CreateCustomFormat(encoding, (int)rate, 2 * info.Channels, byteRate, blockAlign, format.Bits);
    }
}

using System.Buffers.Binary;
using NAudio.Wave;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Opens a WAV file whose channel pairs are I and Q.</summary>
internal static class WavReader
{
    public static IIqSource Open(InputFile file, ReadContext context)
    {
        byte[] head = file.Head(12);
        if (IqFileKinds.FromContent(head) != IqFileKind.Wav)
        {
            throw BadInput.In(file.Name, "there is no WAV header. If the samples are headerless, pass --format.");
        }

        bool bigEndian = head[3] == 'X';
        IEnumerable<RiffChunk> chunks = RiffChunks.Walk(file, bigEndian);
        (byte[] formatChunk, byte[]? auxi) = ReadDescriptions(file, chunks, context.Warnings);
        WaveFormat wave = ParseFormat(formatChunk, bigEndian);
        if (wave.Encoding is WaveFormatEncoding.Pcm or WaveFormatEncoding.IeeeFloat || context.OverridingFormat is not null)
        {
            RequirePairs(file.Name, wave);
        }

        SampleFormat format = context.OverridingFormat ?? SampleFormatOf(file.Name, wave, bigEndian);
        int channels = context.Channels(file.Name, wave.Channels / 2);
        IEnumerable<Segment> segments = Segments(file.Name, chunks, format.BytesPerSample * channels, context.Warnings);
        double? rate = wave.SampleRate == 0 ? null : (uint)wave.SampleRate;
        IqStreamInfo info = context.Describe(file.Name, format, channels, rate, AuxiChunk.ReadFrequency(auxi));
        return new SegmentedSource(file, format, info with { Samples = segments.Sum(s => s.Count) }, segments, context.Warnings);
    }

    private static (byte[] Format, byte[]? Auxi) ReadDescriptions(
        InputFile file, IEnumerable<RiffChunk> chunks, Warnings warnings)
    {
        using Stream stream = file.Open();
        byte[] Content(RiffChunk chunk)
        {
            stream.Position = chunk.Offset;
            return stream.ReadBytes((int)Math.Min(chunk.Length, 1 << 16));
        }

        byte[]? format = null, auxi = null;
        bool hasData = false;
        foreach (RiffChunk chunk in chunks)
        {
            format ??= chunk.Is("fmt "u8) && chunk.Length >= 16 ? Content(chunk) : null;
            auxi ??= chunk.Is("auxi"u8) ? Content(chunk) : null;
            hasData |= chunk.Is("data"u8);
            if (chunk.Repaired)
            {
                warnings.Add(file.Name, "the size in the header is wrong, as when a recording is streamed, cut short or never "
                    + $"closed. Reading the {chunk.Length} bytes of samples that are there.");
            }
        }

        return format is not null && hasData
            ? (format, auxi)
            : throw BadInput.In(
                file.Name, $"there is no whole '{(format is null ? "fmt" : "data")}' chunk: the file is damaged.");
    }

    // NAudio parses the 16 bytes that every variant shares, once they are little-endian and hold the real type.
    private static WaveFormat ParseFormat(byte[] chunk, bool bigEndian)
    {
        const int SubFormatOffset = 24;
        if (bigEndian)
        {
            ByteOrder.Swap(chunk.AsSpan(0, 4), 16);
            ByteOrder.Swap(chunk.AsSpan(4, 8), 32);
            ByteOrder.Swap(chunk.AsSpan(12, 4), 16);
        }

        if (BinaryPrimitives.ReadUInt16LittleEndian(chunk) == (ushort)WaveFormatEncoding.Extensible && chunk.Length >= 40)
        {
            // Big-endian writers disagree on which bytes of the GUID to swap, but only one of its first four is not 0.
            ReadOnlySpan<byte> guid = chunk.AsSpan(SubFormatOffset, 4);
            (chunk[0], chunk[1]) = bigEndian ? ((byte)(guid[0] | guid[1] | guid[3]), (byte)0) : (guid[0], guid[1]);
        }

        using var reader = new BinaryReader(new MemoryStream(chunk));
        return WaveFormat.FromFormatChunk(reader, 16);
    }

    private static void RequirePairs(string name, WaveFormat wave)
    {
        if (wave.Channels <= 0 || wave.Channels % 2 != 0)
        {
            throw BadInput.In(
                name, $"the channel count is {wave.Channels}, but IQ needs pairs of channels, I and Q. Is this an audio file?");
        }
    }

    private static SampleFormat SampleFormatOf(string name, WaveFormat wave, bool bigEndian)
    {
        // 12-bit samples sit at the top of 16 bits, so the container's width is the one that counts.
        int blockAlign = (ushort)wave.BlockAlign;
        int bits = wave.Channels > 0 && blockAlign > 0 ? blockAlign / wave.Channels * 8 : (wave.BitsPerSample + 7) / 8 * 8;
        string? problem = wave.Encoding is not (WaveFormatEncoding.Pcm or WaveFormatEncoding.IeeeFloat)
                ? $"the encoding is {wave.Encoding}, but IQ needs PCM or float samples."
            : blockAlign % wave.Channels != 0 || bits < wave.BitsPerSample
                ? $"{wave.Channels} channels of {wave.BitsPerSample} bits do not make blocks of {blockAlign} bytes."
            : null;
        return (problem, wave.Encoding, bits) switch
        {
            (not null, _, _) => throw BadInput.In(name, problem),
            (_, WaveFormatEncoding.IeeeFloat, 32 or 64) => new(NumberKind.Float, bits, bigEndian),
            (_, WaveFormatEncoding.Pcm, 8) => new(NumberKind.Unsigned, 8),
            (_, WaveFormatEncoding.Pcm, 16 or 24 or 32) => new(NumberKind.Signed, bits, bigEndian),
            _ => throw BadInput.In(name, $"{bits}-bit {wave.Encoding} samples are not supported."),
        };
    }

    // Walked afresh for each use, because a long KiwiSDR file has millions of data chunks.
    private static IEnumerable<Segment> Segments(string name, IEnumerable<RiffChunk> chunks, int frameBytes, Warnings warnings)
    {
        long position = 0;
        foreach (RiffChunk chunk in chunks.Where(chunk => chunk.Is("data"u8)))
        {
            var segment = Segment.Covering(name, chunk.Offset, chunk.Length, frameBytes, warnings);
            yield return segment with { Position = position };
            position += segment.Count;
        }
    }
}

using System.Runtime.InteropServices;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests.IO;

/// <summary>Everything that reading a recording gave.</summary>
internal sealed record ReadBack(IqStreamInfo Info, float[] Samples, long[] Positions, List<string> Warnings);

/// <summary>Reads and writes whole recordings for the tests.</summary>
internal static class IqFiles
{
    public static readonly IqStreamInfo FourAntennas = new(4) { SampleRate = 250_000, CenterFrequency = 2.4e9 };

    /// <summary>The 200 time indices that every file in <c>as-saved</c> holds.</summary>
    public static readonly float[] RightAnswer = MemoryMarshal.Cast<byte, float>(Bytes("right-answer.cf32")).ToArray();

    public static string AsSaved(string name) => TestData.At("as-saved", name);

    public static byte[] Bytes(string name) => File.ReadAllBytes(AsSaved(name));

    public static ReadBack Read(string path, IqReadOptions? options = null) => Read([path], options);

    public static ReadBack Read(string[] paths, IqReadOptions? options = null)
    {
        List<string> warnings = [];
        List<float> samples = [];
        List<long> positions = [];
        using IIqSource source = IqReader.Open(paths, (options ?? new()) with { Warn = warnings.Add });
        int width = 2 * source.Info.Channels;
        float[] buffer = new float[37 * width + 1];
        while (source.Read(buffer) is { Count: > 0 } block)
        {
            samples.AddRange(buffer.AsSpan(0, block.Count * width));
            positions.AddRange(Enumerable.Range(0, block.Count).Select(time => block.Position + time));
        }

        return new(source.Info, [.. samples], [.. positions], warnings);
    }

    public static string Write(string path, float[] samples, IqWriteOptions? options = null, IqStreamInfo? info = null)
    {
        using IIqSink sink = IqWriter.Create(path, info ?? FourAntennas, options);
        sink.Write(0, samples);
        sink.Complete();
        return path;
    }

    public static string Put(this ScratchFolder folder, string name, byte[] content)
    {
        File.WriteAllBytes(folder.At(name), content);
        return folder.At(name);
    }

    public static void AssertClose(float[] expected, float[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.InRange(expected.Zip(actual, (x, y) => Math.Abs(x - y)).Max(), 0, tolerance);
    }

    public static void AssertRefused(string cause, Func<object> action) =>
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(action).Message, StringComparison.Ordinal);

    public static void AssertWarned(string text, List<string> warnings) =>
        Assert.Contains(text, Assert.Single(warnings), StringComparison.Ordinal);
}

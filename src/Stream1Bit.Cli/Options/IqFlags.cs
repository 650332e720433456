using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>The flags that supply what an IQ file does not say.</summary>
internal static class IqFlags
{
    public static Flag Channels { get; } = new("channels", "N", "Antennas in a headerless IQ file");

    public static Flag SampleRate { get; } = new("sample-rate", "HZ", "Sample rate, where the file has none");

    public static Flag CenterFrequency { get; } = new("center-frequency", "HZ", "Carrier frequency, where the file has none");

    private static Flag Format { get; } =
        new("format", "TYPE", "How headerless samples are stored, such as cf32, ci16_le or cu8");

    private static Flag Recording { get; } = new("recording", "NAME", "Which recording of a SigMF archive to read");

    private static Flag SkipChecksum { get; } = new("skip-checksum", null, "Read SigMF without checking its hashes");

    public static IReadOnlyList<Flag> All { get; } = [Format, Channels, SampleRate, CenterFrequency, Recording, SkipChecksum];

    public static IqReadOptions Build(Arguments arguments, Terminal terminal) => new()
    {
        Format = arguments[Format],
        Channels = arguments.Count(Channels),
        SampleRate = arguments.Number(SampleRate),
        CenterFrequency = arguments.Number(CenterFrequency),
        Recording = arguments[Recording],
        SkipChecksum = arguments.Has(SkipChecksum),
        Warn = terminal.Warn,
    };
}

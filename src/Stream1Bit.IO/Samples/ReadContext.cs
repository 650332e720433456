using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Settles what a file says about itself against what the options say. Options only supply what is lacking.</summary>
internal sealed record ReadContext(IqReadOptions Options, Warnings Warnings)
{
    public const int MaxChannels = 1024;

    /// <summary>The context for one of several files, where <c>--channels</c> counts all of them together.</summary>
    public ReadContext ForPart() => this with { Options = Options with { Channels = null } };

    public static int CheckChannels(string name, long channels) => channels is >= 1 and <= MaxChannels
        ? (int)channels
        : throw BadInput.In(name, $"{channels} channels is outside the range of 1 to {MaxChannels}.");

    public int Channels(string name, long? stored) => stored is not null && Options.Channels is int given && given != stored
        ? throw BadInput.In(name, $"the channel count is {stored}, but --channels says {given}. Leave --channels out.")
        : CheckChannels(name, stored ?? Options.Channels ?? 1);

    /// <summary>
    /// Describes a file that has a header. A rate or a frequency that only its name gives yields to the options.
    /// </summary>
    public IqStreamInfo Describe(string name, SampleFormat format, int channels, double? sampleRate, double? centerFrequency)
    {
        if (Options.Format is { } given && RawFormats.Find(given) is { } asked && asked.Datatype != format.Datatype)
        {
            Warnings.Add(name, $"the file says that it holds {format.Datatype}, so --format {given} is ignored.");
        }

        if (!format.IsComplex)
        {
            Warnings.Add(name, $"the samples are real ({format.Datatype}), so Q is taken as 0.");
        }

        if (sampleRate is double rate && (Options.SampleRate ?? rate) != rate)
        {
            Warnings.Add(name, Text.Of($"the file gives a rate of {rate}, so --sample-rate is ignored."));
        }

        if (centerFrequency is double hertz && (Options.CenterFrequency ?? hertz) != hertz)
        {
            Warnings.Add(name, Text.Of($"the file gives {hertz} Hz, so --center-frequency is ignored."));
        }

        return new(channels)
        {
            Datatype = format.Datatype,
            SampleRate = sampleRate ?? Options.SampleRate ?? RecorderFileName.SampleRate(name),
            CenterFrequency = centerFrequency ?? Options.CenterFrequency ?? RecorderFileName.CenterFrequency(name),
        };
    }
}

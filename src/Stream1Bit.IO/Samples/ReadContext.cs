using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>
/// Settles what a file says about itself against what the options say. Options only supply what is lacking, unless they
/// are marked as overriding.
/// </summary>
internal sealed record ReadContext(IqReadOptions Options, Warnings Warnings)
{
    public const int MaxChannels = 1024;

    /// <summary>Shared by all the files of one stream.</summary>
    public Encounters Met { get; } = new();

    /// <summary>The format that takes the place of a file's own, if there is one.</summary>
    public SampleFormat? OverridingFormat =>
        Options is { OverridesFormat: true, Format: { } name } ? RawFormats.Parse(name) : null;

    /// <summary>The context for one of several files, where <c>--channels</c> counts all of them together.</summary>
    public ReadContext ForPart() => this with { Options = Options with { Channels = null } };

    public static int CheckChannels(string name, long channels) => channels is >= 1 and <= MaxChannels
        ? (int)channels
        : throw BadInput.In(name, $"{channels} channels is outside the range of 1 to {MaxChannels}.");

    public int Channels(string name, long? stored) => stored is not null && Options.Channels is int given && given != stored
        ? throw BadInput.In(name, $"the channel count is {stored}, but --channels says {given}. Leave --channels out.")
        : CheckChannels(name, stored ?? Options.Channels ?? 1);

    /// <summary>Describes a file from its header. A rate or a frequency that only its name gives yields to the options.</summary>
    public IqStreamInfo Describe(string name, SampleFormat format, int channels, double? sampleRate, double? centerFrequency)
    {
        if (Options.Format is { } given && RawFormats.Find(given) is { } asked && !asked.IsLike(format))
        {
            Warnings.Add(name, $"the file says that it holds {format.Datatype}, so --format {given} is ignored. If the file is "
                + $"wrong, pass --override-format {given}.");
        }

        if (!format.IsComplex)
        {
            Warnings.Add(name, $"the samples are real ({format.Datatype}), so Q is taken as 0.");
        }

        sampleRate = Options.OverridesSampleRate ? Options.SampleRate ?? sampleRate : sampleRate;
        centerFrequency = Options.OverridesCenterFrequency ? Options.CenterFrequency ?? centerFrequency : centerFrequency;
        if (!Options.TuningServesOutput)
        {
            WarnOfIgnoredTuning(name, sampleRate, centerFrequency);
        }

        return new(channels)
        {
            Datatype = format.Datatype,
            SampleRate = sampleRate ?? Options.SampleRate ?? RateFromName(name),
            CenterFrequency = centerFrequency ?? Options.CenterFrequency ?? FrequencyFromName(name),
        };
    }

    /// <summary>Once every file is open, warns of the options that none of them had a use for.</summary>
    public void WarnOfUnusedOptions(string name)
    {
        if (Options.Recording is not null && !Met.Archive)
        {
            Warnings.Add(name, "this is not a SigMF archive, so --recording is ignored and all of it is read.");
        }

        if (Options.SkipChecksum && !Met.Checksum)
        {
            Warnings.Add(name, "there is no SigMF checksum to skip, so --skip-checksum is ignored.");
        }
    }

    private void WarnOfIgnoredTuning(string name, double? sampleRate, double? centerFrequency)
    {
        if (sampleRate is double rate && (Options.SampleRate ?? rate) != rate)
        {
            Warnings.Add(name, Text.Of($"the file gives a rate of {rate}, so --sample-rate is ignored. ")
                + "If the file is wrong, pass --override-sample-rate.");
        }

        if (centerFrequency is double hertz && (Options.CenterFrequency ?? hertz) != hertz)
        {
            Warnings.Add(name, Text.Of($"the file gives {hertz} Hz, so --center-frequency is ignored. ")
                + "If the file is wrong, pass --override-center-frequency.");
        }
    }

    private double? RateFromName(string name)
    {
        double? rate = RecorderFileName.SampleRate(name);
        if (rate is not null)
        {
            Warnings.Add(name, Text.Of($"the sample rate of {rate} is taken from the file's name. --sample-rate changes it."));
        }

        return rate;
    }

    private double? FrequencyFromName(string name)
    {
        double? hertz = RecorderFileName.CenterFrequency(name);
        if (hertz is not null)
        {
            Warnings.Add(name, Text.Of($"the centre frequency of {hertz} Hz is taken from the file's name. ")
                + "--center-frequency changes it.");
        }

        return hertz;
    }

    /// <summary>The things met so far that give an option a use.</summary>
    internal sealed class Encounters
    {
        public bool Archive { get; set; }

        public bool Checksum { get; set; }
    }
}

using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Tells of the flags that an emulated link has no use for, and of the outputs that nobody could use.</summary>
internal sealed class Emulation : IFeature
{
    public IReadOnlyList<Flag> Flags => [];

    public void Wire(LiveSession session)
    {
        // Reading the options refuses a bad value, even if nothing will use it.
        _ = session.Reading;
        (IdleFlags idle, Arguments arguments) = (session.Idle, session.Arguments);
        string[] metadata = [IqFlags.SampleRate.Name, IqFlags.CenterFrequency.Name];
        idle.WarnIf(session.Link.Cfo != 0, "with --cfo, where a frame is one interval of carrier tracking", "frame-size");
        idle.WarnIf(
            (arguments["source"] ?? arguments["record"]) is null,
            "without --record or --source",
            metadata.Skip(arguments[PulseShaping.RollOffName] is null ? 0 : 1));
        idle.WarnIf(
            (arguments["source"] ?? arguments["interferer"]) is null,
            "without --source or --interferer",
            IqFlags.All.Select(flag => flag.Name).Except(metadata));
        WarnOfUndecodableOutputs(session);
    }

    /// <summary>Only a SigMF recording has tables beside its samples, with the modes, the levels and the dither.</summary>
    private static void WarnOfUndecodableOutputs(LiveSession session)
    {
        (Arguments arguments, LinkOptions link) = (session.Arguments, session.Link);
        bool IsOn(string name) => arguments[name] is { } text && !Quantity.IsWord(text, "false");
        void Warn(string output, string because, string remedy) =>
            session.Terminal.Warn($"Nothing can decode {output}: {because}. {remedy}.");

        bool hasWav = IsOn("record-wav") || arguments["record"]?.EndsWith(".wav", StringComparison.OrdinalIgnoreCase) == true;
        string?[] bareSamples = [IsOn("zmq-out") ? "--zmq-out" : null, hasWav ? "the WAV file by itself" : null];
        foreach (string output in bareSamples.OfType<string>())
        {
            if (link.Adapts)
            {
                Warn(output, "an adapting link does not send its modes", "Fix the mode, or decode the SigMF file of --record");
            }
            else if (link is { Fade: not null, Pilots: 0 })
            {
                Warn(output, "the receiver cannot know the fade", "Add frequent --pilots, or decode the SigMF file of --record");
            }
        }

        if (IsOn("zmq-out") && !IsOn("zmq-header") && link.Pilots == 0
            && session.Run is { Rate: not null, OnOverload: not OverloadPolicy.Wait })
        {
            Warn("--zmq-out after a dropped frame", "plain messages carry no position", "Add --zmq-header or --pilots");
        }

        string[] bitFiles = ["llr-out", "bits-out"];
        foreach (string name in bitFiles.Where(name => link.Adapt == Adaptation.CodeRate && IsOn(name)))
        {
            Warn($"the code blocks in --{name}", "it does not say where the code rate changes", "Give --code-rate");
        }
    }
}

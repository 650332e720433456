using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

/// <summary>Says that the samples to be decoded have several to a symbol, and turns whitening on for them.</summary>
internal sealed class RadioFrontEnd : IFeature
{
    public static readonly Flag Offset =
        new("offset-hz", "F", "Where in the band the signal lies, to pick one of several [default: the nearest to the middle]");

    private const double UsualRollOff = 0.25;

    private static readonly Flag SymbolRate =
        new("symbol-rate", "R",
            "Symbols a second in an oversampled capture; finds its timing and carrier, and turns --whiten on");

    private static readonly Flag RollOff =
        new(PulseShaping.RollOffName, "B", "Of its root-raised-cosine pulses, 0.1 to 1 [default: 0.25]");

    private static readonly Flag NoWhiten = new("no-whiten", null, "Take the noise to be white, whatever else is given");

    private bool _isForeign;

    public IReadOnlyList<Flag> Flags => [SymbolRate, RollOff, Offset, NoWhiten];

    /// <summary>One of our own recordings has already given its waveform, if it has one.</summary>
    public void Open(LiveSession session)
    {
        (Arguments arguments, Waveform? recorded) = (session.Arguments, session.Waveform);
        if ((arguments.Number(SymbolRate) ?? recorded?.SymbolRate) is not { } symbolRate)
        {
            if (new[] { RollOff, Offset }.FirstOrDefault(arguments.Has) is { } given)
            {
                IqStreamInfo info = session.Samples!.Info with { SampleRate = session.FileRate };
                string? advice = OversamplingWatch.AdviceOn(session.Samples, info, arguments.Number(Offset), session.Stop);
                throw new InvalidInputException($"{given} needs {SymbolRate}. {advice}".TrimEnd());
            }

            return;
        }

        double sampleRate = session.FileRate ?? recorded?.SampleRate ?? throw new InvalidInputException(
            $"{SymbolRate} needs the sample rate, which the input does not give. Pass {IqFlags.SampleRate}.");
        session.Waveform = new(symbolRate, sampleRate, arguments.Number(RollOff) ?? recorded?.RollOff ?? UsualRollOff);
        session.Waveform.Validate();
        (session.FileRate, _isForeign) = (symbolRate, recorded is null);
    }

    public LinkOptions Shape(LiveSession session, LinkOptions link)
    {
        Arguments arguments = session.Arguments;
        Require.That(
            !arguments.Has(NoWhiten) || !arguments.IsTyped(LinkSetting.Whiten), $"Give --whiten or {NoWhiten}, not both.");
        bool isUsual = _isForeign && arguments[LinkSetting.Whiten] is null && link.WhyNotWhiten is null;
        return link with { Whiten = !arguments.Has(NoWhiten) && (link.Whiten || isUsual) };
    }

    public void Wire(LiveSession session)
    {
        if (_isForeign && session.Waveform is { } waveform)
        {
            (session.Settings[SymbolRate.Name], session.Settings[RollOff.Name]) = (waveform.SymbolRate, waveform.RollOff);
            session.Settings[LinkSetting.Whiten] = session.Link.Whiten;
        }

        if (session.Arguments.Number(Offset) is { } hertz)
        {
            session.Settings[Offset.Name] = hertz;
        }
    }
}

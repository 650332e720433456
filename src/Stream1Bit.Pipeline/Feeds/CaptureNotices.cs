namespace Stream1Bit.Pipeline;

/// <summary>Tells the user, once each, what impairments a blind decode has found in a capture.</summary>
internal sealed class CaptureNotices(LinkOptions options, Waveform? waveform, Action<string>? warn)
{
    /// <summary>A live link whose impairments keep changing is not to flood the log.</summary>
    private const int MostNotices = 16;

    private readonly HashSet<string> _told = [];

    /// <summary>What has been found that spoils the data, as the end of a sentence. Any thread may read it.</summary>
    public string? Cause { get; private set; }

    /// <summary>A sentence on <c>--pilots</c>, if the capture has another number.</summary>
    public string? WrongPilots { get; private set; }

    public void NoteSighting(Sighting found)
    {
        WrongPilots = found.OtherPilots is { } pilots
            ? Text.Of($"--pilots is {options.Pilots}, but the capture's preambles have {pilots}. Give --pilots {pilots}.")
            : null;
        if (found.Tuning.IsInverted)
        {
            Tell("The spectrum is inverted, as it is when I and Q are swapped. It was turned upright.");
        }

        if (found.Tuning.Delays is { } delays)
        {
            Tell($"The antennas are out of step, and were aligned. Counting from 0, {Describe(delays)}.");
        }

        if (found.Others.Length > 0)
        {
            IEnumerable<string> others = found.Others.Select(band => Hertz(band.Centre));
            Tell($"The signal at {Hertz(found.Tuning.Centre)} Hz was taken. There is about the same symbol rate at "
                + $"{string.Join(" and ", others)} Hz too: --offset-hz picks a signal.");
        }
    }

    public void NoteDrift(PhaseDrift? drift)
    {
        if (drift is not null && Cause is null)
        {
            string rate = drift.CyclesPerSymbol is not { } cycles ? ""
                : waveform is null ? Text.Of($" by about {cycles:G2} cycles per symbol")
                : Text.Of($" by about {OversamplingWatch.Roundest(cycles * waveform.SymbolRate, 0.1)} Hz");
            Cause = $"the phase of {Text.Antennas(drift.Antennas)} drifts against the others'";
            Tell($"Counting from 0, {Cause}{rate}. All antennas must share one local oscillator.");
        }
    }

    private static string Describe(double[] delays) => string.Join("; ", delays.Index()
        .Where(antenna => antenna.Item != 0)
        .GroupBy(antenna => Math.Round(antenna.Item, 1), antenna => antenna.Index)
        .Select(group => Text.Of($"{Text.Antennas([.. group])} {(group.Count() == 1 ? "is" : "are")} {Math.Abs(group.Key)} ")
            + $"{(Math.Abs(group.Key) == 1 ? "sample" : "samples")} {(group.Key > 0 ? "late" : "early")}"));

    private string Hertz(double cyclesPerSample) =>
        OversamplingWatch.Hertz(cyclesPerSample * waveform!.SampleRate, waveform.SymbolRate);

    private void Tell(string text)
    {
        if (_told.Count < MostNotices && _told.Add(text))
        {
            warn?.Invoke(text);
        }
    }
}

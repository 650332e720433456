namespace Stream1Bit;

/// <summary>
/// Follows a capture's fit from probe to probe, and says once what is wrong with each stretch that fits badly. Most probes
/// get only a glance, at a few vectors and the link's own decisions. A full look follows when that disagrees with the last.
/// </summary>
internal sealed class FitWatch(Assumptions assumed)
{
    private const int GlanceVectors = 16, MostDiagnoses = 3, MostStretches = 3;

    /// <summary>Full looks that only confirm the last one are rationed: a few, then one for so many vectors.</summary>
    private const int FreeLooks = 8, VectorsPerLook = 500_000;

    private readonly ReferenceWatch _reference = new();
    private Probe? _lastGood;
    private Stretch? _stretch;
    private long _vectors, _lastPosition;
    private int _confirmations, _stretches;
    private bool _wasDoubtful;

    /// <summary>What has been seen of a bad fit and not yet been reported. Any thread may read it.</summary>
    public string? Unreported => Volatile.Read(ref _stretch) is { IsReported: false } stretch ? stretch.Finding : null;

    /// <summary>Takes the next probe, and returns a warning if there is now one to give.</summary>
    public string? Examine(Probe probe)
    {
        _vectors += Math.Max(0, probe.Position - _lastPosition);
        _lastPosition = probe.Position;

        // A coarse ADC's error is too far from Gaussian noise for the distances to mean much.
        bool canJudge = probe.Samples.Count == Probe.Length && assumed.Options.AdcBits is null or >= 4
            && _stretches < MostStretches;
        string? warning = canJudge ? Judge(probe) : null;
        return warning ?? (_stretch is null && _stretches < MostStretches ? _reference.Examine(probe) : null);
    }

    /// <summary>Reports what was held back in case later probes would explain it.</summary>
    public string? Conclude() => _stretch is { } stretch ? Report(stretch, Verdict(stretch)) : _reference.Conclude();

    private static string? Report(Stretch stretch, string advice)
    {
        bool isNew = !stretch.IsReported;
        stretch.IsReported = true;
        return isNew ? $"{stretch.Finding} {advice}" : null;
    }

    private string? Judge(Probe probe)
    {
        bool seemsGood = ModelFit.Of(probe.Model, probe.Samples.Take(GlanceVectors), probe.Decided).IsGood
            && !FrontEndImpairments.HasSilentAntenna(probe.Model, probe.Samples);
        bool isNews = _stretch is { } open
            ? seemsGood || (!SpatialShape.IsWhite(probe.Samples)
                && (open.IsNoise || open is { IsReported: false, Diagnoses: < MostDiagnoses }))
            : !seemsGood || _lastGood is null || _wasDoubtful;
        if (!isNews || _confirmations > FreeLooks + Math.Log2(1 + _vectors / 1024.0) + _vectors / VectorsPerLook)
        {
            _lastGood = _stretch is null && seemsGood ? probe : _lastGood;
            _stretch?.Last = probe;
            return null;
        }

        ModelFit fit = ModelFit.Of(probe.Model, probe.Samples);
        bool isSound = MisfitDiagnosis.IsSound(assumed, probe, fit);
        _confirmations += isSound == (_stretch is null) ? 1 : 0;
        // Among so many probes, one now and then is just outside the limits by chance.
        bool isClear = _stretch is not null || _lastGood is null || _wasDoubtful || fit.Worst is < 0.4 or > 2;
        _wasDoubtful = !isSound;
        return isSound ? Recover(probe) : isClear ? Diagnose(probe, fit) : null;
    }

    private string? Diagnose(Probe probe, ModelFit fit)
    {
        bool isNoise = SpatialShape.IsWhite(probe.Samples);
        if (_stretch is null || (_stretch.IsNoise && !isNoise))
        {
            string where = _lastGood is null && _stretch is null ? "The" : Text.Of($"From about vector {probe.Position} the");
            string size = fit.IsGood ? "" : Text.Of($": the winning metrics are {fit.Worst:G3} times their expected size");
            string finding = $"{where} samples fit the model badly{size}.";
            Volatile.Write(ref _stretch, new(finding, isNoise, probe));
        }

        // Only what follows can show that noise came before a signal. A probe may also straddle a change.
        _stretch!.Last = probe;
        return !isNoise && !_stretch.IsReported && _stretch.Diagnoses++ < MostDiagnoses
            && MisfitDiagnosis.Cause(assumed, probe, _lastGood) is { } cause
            ? Report(_stretch, $"Likely cause: {cause}.")
            : null;
    }

    private string? Recover(Probe good)
    {
        string? warning = null;
        if (_stretch is { } stretch)
        {
            string between = Text.Of($"between vectors {stretch.Last.Position} and {good.Position}");
            string start = stretch.IsNoise ? "noise before the signal, which" : "something before the signal, which";
            string seen = stretch.IsNoise ? "They look like noise alone." : MisfitDiagnosis.Unexplained(stretch.Last);
            string advice = _lastGood is null
                ? Text.Of($"Likely cause: {start} starts {between}. Try --skip {good.Position}.")
                : $"{seen} The fit is good again from {between}.";

            warning = Report(stretch, advice);
            _stretches++;
        }

        (_lastGood, _stretch) = (good, null);
        return warning;
    }

    private string Verdict(Stretch stretch)
    {
        Probe probe = stretch.First;
        return stretch.IsReported ? ""
            : probe.Samples.Energy == 0 ? "They are all zero."
            : !stretch.IsNoise ? MisfitDiagnosis.Unexplained(stretch.Last)
            : !SpatialShape.IsWhite(MeanResponse.Imitate(probe.Model, tiles: 2))
                ? "They look like noise alone: there is no signal, or one far weaker than --snr-db says."
            : MisfitDiagnosis.Cause(assumed, probe, _lastGood) is { } cause ? $"Likely cause: {cause}."
            : MisfitDiagnosis.Unexplained(probe);
    }

    /// <summary>Probes in a row that fit badly, and that all look like noise or all do not.</summary>
    private sealed record Stretch(string Finding, bool IsNoise, Probe First)
    {
        public Probe Last { get; set; } = First;

        public int Diagnoses { get; set; }

        public bool IsReported { get; set; }
    }
}

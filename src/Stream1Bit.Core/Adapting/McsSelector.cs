namespace Stream1Bit;

/// <summary>
/// Chooses the mode of most goodput on one channel. A forecast ranks all the modes, and the best few are tried with the real
/// detector. What a trial finds beyond the forecast is taken to hold at nearby SNRs too.
/// </summary>
/// <param name="link">The link.</param>
/// <param name="forecast">Makes the forecast for a number of streams.</param>
/// <param name="prepare">Makes both ends ready for a mode at a nominal attenuation.</param>
internal sealed class McsSelector(LinkOptions link, Func<int, StreamForecast> forecast, Func<Mcs, double, ChannelState> prepare)
{
    public const int MostTrials = 6;

    /// <summary>A step up must gain this much, with this much SNR to spare.</summary>
    private const double WorthwhileGain = 1.015, HysteresisDb = 0.3;

    /// <summary>Within a channel, trials hold the link up, so the forecast is trusted more.</summary>
    private const double SmallSurprise = 1.03;

    /// <summary>A table this small is always ready in time. A larger one is searched in time only while errors are few.</summary>
    private const double SmallTable = 4096, LeastInformationForLargeTable = 0.9;

    /// <summary>
    /// Where distortion sets the limit, a lower SNR changes little, so backing off also lowers the share directly.
    /// </summary>
    private const double InformationPerMarginDb = 0.008;

    private readonly Dictionary<Mcs, double> _corrections = [], _highestRates = [];
    private double _triedAtDb;

    private IReadOnlyList<(Mcs Shape, StreamForecast Forecast)> Candidates => field ??= [.. ListCandidates()];

    /// <summary>Steps down at once, and up with hysteresis.</summary>
    public Mcs Choose(Mcs? current, ChannelQuality quality)
    {
        if (current is not { } now)
        {
            // A linear detector does about as forecast. One that knows the distortion can do far better.
            DetectorKind first = link.Detectors[0];
            return Best(quality, first == DetectorKind.Projection ? 1.06 : first == DetectorKind.Blmmse ? 1.4 : 2).Mcs;
        }

        Offer kept = OfferOf(now.Uncoded, quality, isTried: true);
        if (kept.Bits >= Bits(now))
        {
            Offer better = Best(quality with { AttenuationDb = quality.AttenuationDb + HysteresisDb });
            return better.Bits > WorthwhileGain * Bits(now) ? better.Mcs : now;
        }

        Offer best = Best(quality);
        return best.Bits > WorthwhileGain * kept.Bits || kept.Bits <= 0 ? best.Mcs : kept.Mcs;
    }

    private static double Bits(Mcs mcs) => mcs.BitsPerVector * mcs.CodeRate!.Value;

    /// <summary>Tries the modes that could win, if they did up to <paramref name="mostSurprise"/> times as forecast.</summary>
    private Offer Best(ChannelQuality quality, double mostSurprise = SmallSurprise)
    {
        double highestRate = link.Adapt.HasFlag(Adaptation.CodeRate) ? BlockFormat.HighestRate : link.CodeRate!.Value;
        (Offer best, int trials) = (new(link.Mcs, 0), 0);
        foreach (Offer hope in Candidates.Where(each => IsQuickToSearch(each.Shape, each.Forecast, quality))
            .Select(each => OfferOf(each.Shape, quality, isTried: false)).OrderByDescending(offer => offer.Promise))
        {
            double most = Math.Min(mostSurprise * hope.Promise, hope.Mcs.BitsPerVector * highestRate);
            if (new Offer(hope.Mcs, most).Worth > 1.005 * best.Worth && trials++ < MostTrials)
            {
                Offer offer = OfferOf(hope.Mcs.Uncoded, quality, isTried: true);
                best = offer.Worth > best.Worth ? offer : best;
            }
        }

        return best;
    }

    private Offer OfferOf(Mcs shape, ChannelQuality quality, bool isTried)
    {
        StreamForecast streams = Candidates.FirstOrDefault(each => each.Shape == shape).Forecast ?? forecast(shape.Streams);
        double information = streams.Information(shape.Modulation, link.SnrDb - quality.AttenuationDb - quality.MarginDb)
            - InformationPerMarginDb * quality.MarginDb + (isTried ? Correction(shape, streams, quality.NominalDb) : 0);
        bool Allows(double rate) => CodeThreshold.Information(rate, link.BlockBits, link.Iterations) <= information;
        if (!link.Adapt.HasFlag(Adaptation.CodeRate))
        {
            // The nearer that a mode is to failing, the less it promises.
            Mcs given = shape with { CodeRate = link.CodeRate };
            double shortfall = Math.Max(0, CodeThreshold.Information(link.CodeRate!.Value, link.BlockBits, link.Iterations) - information);
            bool works = shortfall == 0 && (!isTried || HighestRate(shape) >= link.CodeRate);
            return new(given, works ? Bits(given) : 0) { Promise = Bits(given) * Math.Exp(-20 * shortfall) };
        }

        int percent = (int)Math.Min(100 * information, Math.Round(100 * (isTried ? HighestRate(shape) : BlockFormat.HighestRate)));
        while (percent >= 100 * BlockFormat.LowestRate && !Allows(percent / 100.0))
        {
            percent--;
        }

        Mcs mcs = shape with { CodeRate = Math.Max(percent / 100.0, BlockFormat.LowestRate) };
        return new(mcs, percent >= 100 * BlockFormat.LowestRate ? Bits(mcs) : 0);
    }

    private double Correction(Mcs shape, StreamForecast streams, double nominalDb)
    {
        if (nominalDb != _triedAtDb)
        {
            _corrections.Clear();
            _triedAtDb = nominalDb;
        }

        if (!_corrections.TryGetValue(shape, out double correction))
        {
            correction = LlrTrial.Information(prepare(shape, nominalDb)) - streams.Information(shape.Modulation, link.SnrDb - nominalDb);
            _corrections[shape] = correction;
        }

        return correction;
    }

    private bool IsQuickToSearch(Mcs shape, StreamForecast streams, ChannelQuality quality) =>
        shape.Hypotheses <= SmallTable || IsFreeOfTables(shape)
        || streams.Information(shape.Modulation, link.SnrDb - quality.AttenuationDb) >= LeastInformationForLargeTable;

    /// <summary>The lowest mode counts as free, since there is no other.</summary>
    private bool IsFreeOfTables(Mcs shape) =>
        shape == link.Mcs.Uncoded || link.In(shape).ChannelBytes == link.Sounding.MemoryBytes;

    private double HighestRate(Mcs shape) => _highestRates.TryGetValue(shape, out double rate)
        ? rate
        : _highestRates[shape] = BlockFormat.NearestRate(shape, link.BlockBits, BlockFormat.HighestRate);

    private IEnumerable<(Mcs, StreamForecast)> ListCandidates()
    {
        const double UselessSinr = 0.3;
        double bestSnrDb = link.SnrDb - (link.Fade?.Profile.LeastDb ?? 0);
        IEnumerable<Constellation> modulations = link.Adapt.HasFlag(Adaptation.Modulation)
            ? Constellation.All : [link.Modulation];
        for (int streams = link.Mcs.Streams, useless = 0; streams <= link.MostStreams; streams++)
        {
            Mcs[] shapes = [.. modulations.Select(modulation => new Mcs(streams, modulation)).Where(IsReadyInTime)];
            if (shapes.Length == 0)
            {
                yield break;
            }

            // One stream that carries nothing at the link's best SNR may still help the others, as dither does. Two do not.
            StreamForecast next = forecast(streams);
            useless += streams > link.Mcs.Streams && next.WeakestSinr(bestSnrDb) < UselessSinr ? 1 : 0;
            if (useless > 1)
            {
                yield break;
            }

            foreach (Mcs shape in shapes)
            {
                yield return (shape, next);
            }
        }
    }

    /// <summary>
    /// A hypothesis takes as long to tabulate as some sixteen vectors take to detect, and a channel may spend a quarter of its
    /// time on that. Counting in vectors keeps the choice the same on any machine. A fade needs new tables at every level.
    /// </summary>
    private bool IsReadyInTime(Mcs shape)
    {
        const double LargeTable = 65_536, VectorsPerHypothesis = 64;
        double most = link.Fade is null ? Math.Clamp(link.Coherence / VectorsPerHypothesis, SmallTable, LargeTable) : SmallTable;
        return IsFreeOfTables(shape) || (shape.Hypotheses <= most && link.In(shape).ChannelBytes <= link.MemoryLimit / 2);
    }

    /// <summary>A mode, and its information bits a vector, or 0 if it would fail.</summary>
    private readonly record struct Offer(Mcs Mcs, double Bits)
    {
        /// <summary>What it is ranked by before it is tried.</summary>
        public double Promise { get; init; } = Bits;

        /// <summary>Each stream takes time to send and to detect, so it must add a hundredth to be worth having.</summary>
        public double Worth => Bits * (1 - 0.01 * Mcs.Streams);
    }
}

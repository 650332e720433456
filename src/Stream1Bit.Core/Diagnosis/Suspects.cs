namespace Stream1Bit;

/// <summary>One mistake that people make, and the model and samples as they would be without it.</summary>
/// <param name="Cause">The mistake and its remedy, in words.</param>
/// <param name="Model">The corrected model.</param>
/// <param name="Samples">The corrected samples, before their gain is set right.</param>
internal sealed record Suspect(string Cause, LinkModel Model, Excerpt Samples)
{
    /// <summary>By how much the samples' amplitude exceeds the model's.</summary>
    public double Excess { get; init; } = Math.Sqrt(Samples.Energy / MeanResponse.ReceivedEnergy(Model));

    /// <summary>Whether <see cref="Cause"/> gives the gain itself.</summary>
    public bool NamesGain { get; init; }

    /// <summary>Whether the excess is more than chance gives a probe.</summary>
    public bool HasWrongGain => Excess is < 0.92 or > 1.08;

    public Excerpt Scaled => Samples.Map(x => x / Excess);

    public bool HasRightShape => SpatialShape.Matches(Model, Scaled);

    /// <summary>How unlikely the samples are once this is corrected, or null if they still do not fit.</summary>
    public double? Cost() =>
        // Scaling the samples scales their density.
        HasRightShape && ModelFit.Of(Model, Scaled) is { IsGood: true } fit ? fit.Cost + 4 * Model.Rx * Math.Log(Excess) : null;
}

/// <summary>The mistakes that could be behind one probe's bad fit.</summary>
/// <param name="assumed">What the receiver was told.</param>
/// <param name="probe">The samples that fit badly.</param>
/// <param name="lastGood">The latest samples that fitted well, if any have.</param>
internal sealed class Suspects(Assumptions assumed, Probe probe, Probe? lastGood)
{
    public const string Phases = "the phases of the precoder's columns, which an SVD leaves open and the sender chose "
        + "differently. Give the sender's W with --precoder";

    private const int MostStreams = 8, ChannelsEachWay = 32;

    private readonly LinkModel _model = probe.Model;
    private readonly Excerpt _samples = probe.Samples;

    /// <summary>In groups, of which a later one is tried only if no earlier one has the cause.</summary>
    public IEnumerable<IEnumerable<Suspect>> Groups() => probe.Gain is { } gain
        ? [Swaps(gain), OtherChannels(), Settings().Concat(Snr(gain)).Concat(RotatedPrecoder())]
        : [lastGood is null ? Settings() : GainStep()];

    /// <summary>Settings that have fitted once are not to blame.</summary>
    private IEnumerable<Suspect> GainStep() =>
        new[] { new Suspect("a change of the radio's gain that was not followed. Fix the gain", _model, _samples) }
            .Where(suspect => suspect.HasWrongGain);

    private IEnumerable<Suspect> Settings() => Dithers().Concat(Denser()).Concat(StreamCounts());

    private IEnumerable<Suspect> Swaps(double gain)
    {
        var scaled = new Suspect("", _model, _samples) { NamesGain = true };
        string advice = Text.Of($"the gain. Try --gain {gain * scaled.Excess:G3}");
        if (scaled.HasWrongGain)
        {
            yield return scaled with { Cause = assumed.EstimatesGain ? advice : advice + " or --gain auto" };
        }

        yield return new("the antenna order is reversed", _model, _samples.From([.. Enumerable.Range(0, _model.Rx).Reverse()]));
        yield return new("I and Q are swapped, or the channel is conjugated", _model, _samples.Conjugated());
    }

    /// <summary>The nearest channel in the sequence that has the samples' shape.</summary>
    private IEnumerable<Suspect> OtherChannels()
    {
        LinkOptions link = assumed.Options;
        long period = link.Channel.Period ?? long.MaxValue, now = probe.ChannelIndex % period;
        return Enumerable.Range(1, assumed.DrawsChannels ? ChannelsEachWay : 0)
            .SelectMany(step => new[] { now + step, now - step })
            .Where(index => index >= 0)
            .Select(index => index % period)
            .Distinct()
            .Where(index => index != now)
            .Select(Other)
            .Where(suspect => suspect.HasRightShape)
            .Take(2);

        Suspect Other(long index)
        {
            ComplexMatrix channel = link.Channel.Draw(link.Rx, link.Tx, link.Seed, index);
            ComplexMatrix precoder = link.Precoders?[(int)(index % link.Precoders.Count)] ?? Precoder.Svd(channel, link.Streams);
            string which = link.Channel.Period is null
                ? $"channel {index}" : $"matrix {index} of the {period} in the channel file";
            string when = lastGood is null
                ? "Cut the channel file to start there, or check --coherence"
                : Text.Of($"The channel changed after vector {lastGood.Position}: give --coherence, the vectors that each lasts");
            return new(
                Text.Of($"the coherence. They fit {which}, counting from 0, and were decoded with number {now}. {when}"),
                _model.WithMatrices(channel, precoder),
                _samples);
        }
    }

    private IEnumerable<Suspect> Dithers() =>
        Enumerable.Range(0, 15).Select(step => 3.0 * step - 12).Append(GaussianDither.Off).Select(dbm => new Suspect(
            dbm == GaussianDither.Off ? "the dither. Try --dither-dbm off" : Text.Of($"the dither power. Try --dither-dbm {dbm}"),
            _model.With(_model.SnrDb, dbm),
            _samples));

    private IEnumerable<Suspect> Snr(double gain)
    {
        // The directions with no signal give the noise's scale, and the rest of the power then gives the SNR.
        double? floor = ModelFit.Of(_model, _samples, probe.Decided).Floor;
        double noiseScale = floor > 1e-6 ? Math.Sqrt(floor.Value) : 1, expected = MeanResponse.ReceivedEnergy(_model);
        double signalRatio = (_samples.Energy / (noiseScale * noiseScale) - _model.Rx) / (expected - _model.Rx);
        double snrDb = Math.Round(_model.SnrDb + 10 * Math.Log10(signalRatio));
        if (snrDb is > -40 and < 80)
        {
            string cause = Text.Of($"the SNR or the channel's scale. Try --snr-db {snrDb} --gain {gain * noiseScale:G3}");
            yield return new(cause, _model.With(snrDb, _model.DitherDbm), _samples) { Excess = noiseScale, NamesGain = true };
        }
    }

    private IEnumerable<Suspect> Denser() => Constellation.All
        .Where(denser => denser.Size > _model.Constellation.Size)
        .Select(denser => new Suspect(
            $"the modulation. Try --modulation {denser}", _model.WithMatrices(_model.Channel, _model.Precoder, denser),
            _samples));

    private IEnumerable<Suspect> StreamCounts()
    {
        int most = Math.Min(Math.Min(_model.Tx, _model.Rx), Math.Max(MostStreams, _model.Streams));
        foreach (int streams in Enumerable.Range(1, most).Where(streams => streams != _model.Streams))
        {
            string cause = Text.Of($"the stream count. Try --streams {streams}");
            var plain = new Suspect(cause, _model.WithPrecoder(Precoder.Svd(_model.Channel, streams)), _samples);
            if (plain.HasRightShape)
            {
                // A receiver with pilots settles the phases by itself.
                yield return plain.Cost() is not null ? plain : plain with
                {
                    Cause = probe.Gain is null ? cause : $"{cause}. Also {Phases}",
                    Model = PhaseSearch.Best(plain.Model, plain.Scaled),
                };
            }
        }
    }

    private IEnumerable<Suspect> RotatedPrecoder()
    {
        string cause = lastGood?.ChannelIndex == probe.ChannelIndex
            ? "a carrier offset, since the phase has turned. Give --cfo, so that the receiver tracks it"
            : Phases;
        var plain = new Suspect(cause, _model, _samples);
        if (plain.HasRightShape)
        {
            yield return plain with { Model = PhaseSearch.Best(_model, plain.Scaled) };
        }
    }
}

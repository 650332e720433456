namespace Stream1Bit.Pipeline;

/// <summary>Looks now and then at decoded frames, and warns, once each, if they do not fit the model or the reference.</summary>
internal sealed class FitMonitor(LinkOptions options, Action<string>? warn)
{
    private const int SampleVectors = 128;

    /// <summary>A look costs as much as decoding some twenty thousand vectors.</summary>
    private const long VectorsBetweenLooks = 2_000_000;

    /// <summary>A reference from elsewhere in the stream gets half the bits wrong, which a working detector does not.</summary>
    private const double ChanceBer = 0.45;
    private const long BitsToJudge = 4096;

    private readonly float[] _samples = new float[SampleVectors * 2 * options.Rx];
    private readonly SignalTile _tile = new(options.Rx);
    private ChannelState? _sampledState;
    private int _sampled;
    private long _untilNextLook;
    private ErrorCounts _recent;
    private Task _look = Task.CompletedTask;
    private volatile bool _isMisfit;
    private bool _isOutOfStep;

    /// <summary>The gain is null where it came from pilots.</summary>
    public void Review(Frame frame, double? gain)
    {
        if (warn is not null && frame.IsData && !_isMisfit)
        {
            CheckFit(frame, gain);
            CheckStep(frame);
        }
    }

    /// <summary>Waits for a look that is still under way.</summary>
    public void Complete() => _look.GetAwaiter().GetResult();

    private void CheckFit(Frame frame, double? gain)
    {
        // A coarse ADC's error is too far from Gaussian noise for the distances to mean much.
        _untilNextLook -= frame.Count;
        if (_untilNextLook > 0 || !_look.IsCompletedSuccessfully || options.AdcBits < 4)
        {
            return;
        }

        (_sampled, _sampledState) = (frame.State == _sampledState ? _sampled : 0, frame.State);
        for (int first = 0; first < frame.Count && _sampled < SampleVectors; first += _tile.Count)
        {
            int count = Math.Min(Math.Min(SignalTile.Width, frame.Count - first), SampleVectors - _sampled);
            _tile.Load(frame.Position + first, frame.Slice(frame.ReceivedBuffer, first, count));
            _tile.BlankUnusableVectors();
            frame.State.Adc?.Apply(_tile);
            frame.Carrier?.Remove(_tile);
            _tile.Store(_samples.AsSpan(_sampled * 2 * options.Rx));
            _sampled += count;
        }

        if (_sampled == SampleVectors)
        {
            (_sampled, _untilNextLook) = (0, VectorsBetweenLooks);
            Look(frame.State.Model, gain);
        }
    }

    /// <summary>A diagnosis can take seconds, so it runs beside the link.</summary>
    private void Look(LinkModel model, double? gain) => _look = Task.Run(() =>
    {
        if (MisfitDiagnosis.Explain(model, _samples, gain) is { } warning)
        {
            _isMisfit = true;
            warn!(warning);
        }
    });

    private void CheckStep(Frame frame)
    {
        _recent += frame.Errors[0].Total;
        if (_recent.Bits < BitsToJudge || _isOutOfStep)
        {
            return;
        }

        (_isOutOfStep, _recent) = (_recent.Ber > ChanceBer, default);
        if (_isOutOfStep)
        {
            warn!(Text.Of($"Near vector {frame.Position} half the bits are wrong: ")
                + "the reference is out of step with the samples, "
                + "or the signal is lost. Check --seed or --reference. Over ZeroMQ, --zmq-header on the sender survives "
                + "a late start or a loss.");
        }
    }
}

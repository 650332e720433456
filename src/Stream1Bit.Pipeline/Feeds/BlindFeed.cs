using System.Numerics.Tensors;

namespace Stream1Bit.Pipeline;

/// <summary>
/// Frames from a capture with pilots, about which nothing else is known. The search for preambles never stops,
/// so a block that comes early, after samples were lost unannounced, is still found.
/// </summary>
internal sealed class BlindFeed : IFrameFeed
{
    /// <summary>Start positions examined at a time.</summary>
    private const int SearchStride = 8192;

    private readonly SampleReader _reader;
    private readonly LinkOptions _options;
    private readonly DecodeOptions _decode;
    private readonly ChannelCache _channels;
    private readonly Ledger _ledger;
    private readonly FitMonitor _monitor;
    private readonly Action<string>? _warn;
    private readonly Preamble _preamble;
    private readonly PreambleSearch _search;

    // These are positions in the source. The transmitter's are greater by the shift.
    private long _searchedTo, _expectedPosition, _shift, _blocks;
    private bool _hasWarnedOfSpacing;
    private long? _nextStart;
    private (long Start, double Gain, ChannelState State)? _block;

    public BlindFeed(
        SampleReader reader, LinkOptions options, DecodeOptions decode, ChannelCache channels, Ledger ledger,
        Action<string>? warn)
    {
        _reader = reader;
        _options = options;
        _decode = decode;
        _channels = channels;
        _ledger = ledger;
        (_warn, _monitor) = (warn, new(new(options, DrawsChannels: false, EstimatesGain: true), warn));
        _preamble = new(options.Sounding, options.Mode);
        _search = new(_preamble, options.Rx);
        ledger.NoteReception(new(0, null, IsLocked: false));
    }

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        if (!_reader.Fill(1, stopping))
        {
            return FeedResult.End;
        }

        long position = _reader.Position;
        if (position != _expectedPosition)
        {
            (_searchedTo, _nextStart) = (position, null);
        }

        SearchAhead(stopping);
        if (_nextStart == position)
        {
            Acquire(stopping);
            SearchAhead(stopping);
        }

        _block = position >= _block?.Start && position - _block?.Start < _options.Coherence ? _block : null;
        _ledger.NoteReception(new(_reader.Lost, _block?.Gain, IsLocked: _block is not null));
        long available = Math.Min(mostVectors, (_nextStart ?? _searchedTo) - position);
        if (_block is not var (start, gain, state))
        {
            frame.Placement = new(position, (int)Math.Min(available, frameSize), BlockPart.Data, position, _options.Mode);
            _reader.Advance(frame.Count);
            _expectedPosition = _reader.Position;
            return FeedResult.Unlocked;
        }

        available = Math.Min(available, _options.Coherence - (position - start));
        var layout = new BlockLayout(_options, IsTracked: true);
        frame.Placement =
            layout.Place(start + _shift, state.Mode, position + _shift, available, frameSize) with { ChannelIndex = _blocks - 1 };
        _reader.Read(frame.Buffers.Received, gain, stopping);
        _expectedPosition = _reader.Position;
        _decode.Label(frame, position);
        return FeedResult.Frame;
    }

    /// <summary>The channel came out of the samples, so it is ready.</summary>
    public ChannelState? Channel(int milliseconds) => _block?.State;

    public void Review(Frame frame) => _monitor.Review(frame);

    public void Complete(bool wasInterrupted, CancellationToken givingUp)
    {
        _monitor.Complete(givingUp);
        Require.That(
            _blocks > 0 || wasInterrupted,
            $"Pilot search: no signal found for --pilots {_options.Pilots} and --tx {_options.Tx}. Check those, and the format.");
    }

    private void SearchAhead(CancellationToken stopping)
    {
        int searched = (int)(_searchedTo - _reader.Position);
        if (_nextStart is not null || searched >= CarrierTracker.LongestInterval)
        {
            return;
        }

        int wanted = searched + SearchStride + _preamble.Pilots;
        _reader.Fill(wanted, stopping);
        int end = Math.Min(wanted, _reader.Available);
        int found = _search.Find(_reader.Window[(searched * 2 * _options.Rx)..(end * 2 * _options.Rx)]);
        _nextStart = found < 0 ? null : _searchedTo + found;
        _searchedTo = _nextStart + 1 ?? _reader.Position + (end < wanted ? end : end - _preamble.Pilots);
    }

    /// <summary>Code blocks run on across preambles, so their places depend on how far apart those are.</summary>
    private void WarnOfSpacing(long start)
    {
        if (_options.IsCoded && start % _options.Coherence != 0 && !_hasWarnedOfSpacing)
        {
            _hasWarnedOfSpacing = true;
            _warn?.Invoke(
                Text.Of($"A preamble starts at vector {start}, which is no multiple of --coherence {_options.Coherence}. ")
                + "Code blocks can be found only with the transmitter's --coherence.");
        }
    }

    private void Acquire(CancellationToken stopping)
    {
        (_nextStart, _block) = (null, null);
        _reader.Fill(_preamble.Length, stopping);
        int floats = _preamble.Length * 2 * _options.Rx;
        if (_reader.Available < _preamble.Length || !TensorPrimitives.IsFiniteAll(_reader.Window[..floats]))
        {
            return;
        }

        double gain = 0;
        ChannelState state = _channels.PrepareNow(() =>
        {
            BlindAcquisition found = BlindAcquisition.From(_preamble, _options, _reader.Window[..floats]);
            (_shift, gain) = (found.BlockStart - _reader.Position ?? _shift, found.Gain);
            CarrierPhase phase = found.Carrier.Phase with { Origin = found.Carrier.Phase.Origin + _reader.Position + _shift };

            // The capture's own ADC has already quantised it, at steps that we cannot know exactly.
            return new(_options, found.Model) { Adc = null, Carrier = found.Carrier with { Phase = phase } };
        }, stopping);
        WarnOfSpacing(_reader.Position + _shift);
        _block = (_reader.Position, gain, state);
        _blocks++;
    }
}

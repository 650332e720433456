namespace Stream1Bit;

/// <summary>Runs vectors through one channel on the calling thread, as fast as it can: the unit of a Monte Carlo study.</summary>
public sealed class ChannelSimulation
{
    private readonly LinkOptions _options;
    private readonly FrameProcessor _processor;
    private readonly Frame _frame;
    private readonly ErrorCounter[] _errors;
    private readonly long _blockStart;
    private long _position;

    /// <summary>
    /// Prepares channel number <paramref name="channelIndex"/>. It has the matrix, data, dither and noise
    /// that a live link with the same options has in that block.
    /// </summary>
    public ChannelSimulation(LinkOptions options, long channelIndex)
        : this(options, Prepare(options, channelIndex), StartOf(options, channelIndex))
    {
    }

    internal ChannelSimulation(LinkOptions options, ChannelState state, long blockStart)
    {
        _options = options;
        _blockStart = blockStart;
        _position = blockStart + Preamble.LengthFor(options);
        _processor = new(options, NoStageClock.Instance);
        _frame = new(options, CarrierTracker.LongestInterval) { State = state };
        _errors = [.. options.Detectors.Select(_ => new ErrorCounter(options.Streams, options.Modulation))];
    }

    /// <summary>The link as the receiver knows it, with the dither power that was chosen.</summary>
    public LinkModel Model => _frame.Model;

    /// <summary>Sends more data vectors, and returns each detector's counts so far.</summary>
    public IReadOnlyList<ErrorCounts> Run(long vectors, CancellationToken cancellation = default)
    {
        for (long end = _position + vectors; _position < end; _position += _frame.Count)
        {
            cancellation.ThrowIfCancellationRequested();
            Checkpoints.Reach();
            bool tracked = _frame.State.Carrier is not null;
            BlockLayout.Place(_frame, _options, _blockStart, _position, end - _position, _frame.Capacity, tracked);
            _processor.TrackCarrier(_frame);
            _processor.Process(_frame);
            for (int i = 0; i < _errors.Length; i++)
            {
                _errors[i].Add(_frame.Errors[i]);
            }
        }

        return [.. _errors.Select(counter => counter.Total)];
    }

    private static ChannelState Prepare(LinkOptions options, long channelIndex)
    {
        options.Validate();
        return ChannelPreparer.Draw(options, channelIndex, StartOf(options, channelIndex)).Invoke();
    }

    private static long StartOf(LinkOptions options, long channelIndex)
    {
        Require.That(
            channelIndex >= 0 && channelIndex <= long.MaxValue / 2 / options.Coherence,
            $"With --coherence {options.Coherence} the stream never reaches channel {channelIndex}.");
        return channelIndex * options.Coherence;
    }
}

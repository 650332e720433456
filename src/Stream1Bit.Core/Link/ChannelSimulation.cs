namespace Stream1Bit;

/// <summary>Runs vectors through one channel on the calling thread, as fast as it can: the unit of a Monte Carlo study.</summary>
public sealed class ChannelSimulation
{
    private readonly IntervalLayout _layout;
    private readonly IOrderedStage[] _stages;
    private readonly FrameProcessor _processor;
    private readonly Frame _frame;
    private readonly FrameResults _results;
    private readonly long _intervalStart;
    private readonly BlockGrid _grid;
    private long _position;

    /// <summary>
    /// Prepares channel number <paramref name="channelIndex"/>. It has the matrix, data, dither and noise
    /// that a live link with the same options has in that block.
    /// </summary>
    public ChannelSimulation(LinkOptions options, long channelIndex)
        : this(options, Prepare(options, channelIndex), StartOf(options, channelIndex))
    {
    }

    internal ChannelSimulation(LinkOptions options, ChannelState state, long intervalStart)
    {
        _intervalStart = intervalStart;
        _position = intervalStart + options.Sounding.Length;
        _layout = new(options, IsTracked: state.Carrier is not null);
        (_stages, _processor, _results) = (OrderedStages.For(options), new(options), new(options));
        _frame = new(options, CarrierTracker.LongestInterval) { State = state };
        Mcs = state.Plan?.Opening ?? state.Mcs;
        _grid = new(_layout.Place(intervalStart, Mcs, _position, 1, 1).DataPosition);
    }

    /// <summary>The link as the receiver knows it, with the dither power that was chosen.</summary>
    public LinkModel Model => _frame.Model;

    /// <summary>
    /// On a coded link, each detector's whole blocks so far. They are laid from the channel's first data vector on.
    /// </summary>
    public IReadOnlyList<CodedCounts> Coded => [.. _results.Coded];

    /// <summary>A link that adapts keeps the mode that it chooses for the channel.</summary>
    internal Mcs Mcs { get; }

    /// <summary>Sends more data vectors, and returns each detector's counts so far.</summary>
    public IReadOnlyList<ErrorCounts> Run(long vectors, CancellationToken cancellation = default)
    {
        for (long end = _position + vectors; _position < end; _position += _frame.Count)
        {
            cancellation.ThrowIfCancellationRequested();
            Placement place = _layout.Place(_intervalStart, Mcs, _position, end - _position, _frame.Buffers.Capacity);
            _frame.Placement = place with { Grid = _grid };
            _frame.Route = Route.For(place, TxPayload.SeededSymbols, Origin.Emulated);
            Array.ForEach(_stages, stage => stage.Apply(_frame));
            _processor.Process(_frame);
            Array.ForEach(_stages, stage => stage.Review(_frame));
            _results.Add(_frame.Results);
        }

        return [.. _results.Errors.Select(counter => counter.Total)];
    }

    private static ChannelState Prepare(LinkOptions options, long channelIndex)
    {
        options.Validate();
        Require.That(options.Fade is null, $"A fade plays along a live link, so a single channel cannot have one.");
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

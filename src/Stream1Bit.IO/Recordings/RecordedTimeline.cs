using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>A recording's channels, read from its tables as they are needed.</summary>
internal sealed class RecordedTimeline(
    string blocksPath, NpyRowReader blocks, NpyRowReader channels, NpyRowReader precoders, LinkOptions options)
    : IChannelTimeline
{
    private (long From, CoherenceInterval Interval) _last;

    /// <summary>Replaces the recorded SNR throughout.</summary>
    public double? SnrDb { get; init; }

    /// <summary>Replaces the recorded dither power throughout.</summary>
    public double? DitherDbm { get; init; }

    public bool Repeats { get; init; }

    /// <summary>One for each channel, if the samples are to be whitened.</summary>
    public NpyRowReader? Whiteners { get; init; }

    public CoherenceInterval At(long position)
    {
        if (position >= _last.From && position < _last.Interval.End)
        {
            return _last.Interval;
        }

        (long low, long high) = (0, blocks.Rows - 1);
        while (low < high)
        {
            long middle = (low + high + 1) / 2;
            (low, high) = Row(middle).From <= position ? (middle, high) : (low, middle - 1);
        }

        RecordedInterval row = Row(low);
        long end = low + 1 < blocks.Rows ? Row(low + 1).From : long.MaxValue;
        Mcs mcs = row.Extension?.Mcs ?? options.Mcs;
        var key = new ChannelKey(Matrix: row.Extension?.StateRow ?? low, mcs.Uncoded);
        _last = row.From <= position && position < end
            ? (row.From, new(row.Start, end, row.Index, key) { Mcs = mcs, Grid = row.Extension?.Grid ?? default })
            : throw BadInput.In(blocksPath, $"no channel is recorded for vector {position}.");
        return _last.Interval;
    }

    public Func<ChannelState> Load(CoherenceInterval interval)
    {
        RecordedInterval row = Row(interval.Key.Matrix);
        LinkOptions link = options.In(row.Extension?.Mcs ?? options.Mcs);
        if (link.Mcs.Uncoded != interval.Key.Mcs)
        {
            throw RecordedInterval.Damaged(blocksPath);
        }

        (ComplexMatrix channel, Whitener? whitener) = (channels.ReadMatrix(row.Matrix), ReadWhitener(row.Matrix));
        var model = new LinkModel(
            whitener?.Matrix.Times(channel) ?? channel,
            precoders.ReadMatrix(row.Matrix).WithColumns(link.Streams),
            link.Modulation,
            SnrDb - (row.Extension?.NominalDb ?? 0) ?? row.SnrDb,
            DitherDbm ?? row.DitherDbm)
        {
            Whitener = whitener,
        };
        (link with { DitherDbm = model.DitherDbm, AutoDither = false }).Validate();
        return () => new(link, model, row.Extension?.EstimationNoise)
        {
            Carrier = options.Cfo == 0 ? null : row.Carrier,
            Fading = options.Fade is { } fade ? new(fade, row.Extension?.NominalDb ?? 0) : null,
        };
    }

    private Whitener? ReadWhitener(long index)
    {
        if (Whiteners?.ReadMatrix(index) is not { } matrix)
        {
            return null;
        }

        ComplexMatrix covariance = new Whitener(matrix).Covariance;
        Require.Finite("whitener's inverse", covariance);
        return new(matrix) { InrDb = new NoiseShape(new(covariance.Scale(options.Pilots), options.Pilots)).InrDb };
    }

    private RecordedInterval Row(long index)
    {
        var row = RecordedInterval.Parse(blocksPath, blocks.ReadRow(index));
        bool fits = row.Extension is not { } extension || (extension.Mcs.Streams <= options.MostStreams && extension.StateRow <= index
            && extension.Mcs.CodeRate.HasValue == options.IsCoded && extension.Grid.First <= row.From);
        return fits ? row : throw RecordedInterval.Damaged(blocksPath);
    }
}

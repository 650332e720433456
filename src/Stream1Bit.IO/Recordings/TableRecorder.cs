using System.Numerics;

namespace Stream1Bit.IO;

/// <summary>Writes the NumPy tables that lie beside a recording's samples, and flushes each row at once.</summary>
internal sealed class TableRecorder
{
    private readonly LinkOptions _link;
    private readonly int _version;
    private readonly NpyWriter<double> _blocks;
    private readonly NpyWriter<Complex> _channels, _precoders;
    private readonly NpyWriter<Complex>? _whiteners;
    private readonly NpyWriter<byte> _reference;
    private readonly byte[] _noIndices;
    private (ChannelState? State, long Start, Mcs Mcs, BlockGrid Grid) _block;
    private long _matrices, _referenceRows, _blockRows, _stateRow;

    /// <summary>Hands each file to <paramref name="own"/> as it is created, for the caller to dispose.</summary>
    public TableRecorder(string basePath, LinkOptions link, int version, bool overwrite, Action<IDisposable> own)
    {
        (_link, _version, _noIndices) = (link, version, new byte[4096 * link.MostStreams]);
        _blocks = Create<double>(RecordingFormat.Blocks, [RecordedInterval.Columns(version)]);
        _channels = Create<Complex>(RecordingFormat.Channels, [link.Rx, link.Tx]);
        _precoders = Create<Complex>(RecordingFormat.Precoders, [link.Tx, link.MostStreams]);
        _reference = Create<byte>(RecordingFormat.Reference, [link.MostStreams]);
        _whiteners = link.Whiten ? Create<Complex>(RecordingFormat.Whiteners, [link.Rx, link.Rx]) : null;
        if (RecordedFade.NeedsTable(link.Fade))
        {
            RecordedFade.Write(link.Fade.Profile, Create<double>(RecordingFormat.Fades, [2]));
        }

        NpyWriter<T> Create<T>(string suffix, int[] rowShape)
            where T : unmanaged
        {
            var file = NpyWriter<T>.Create(basePath + suffix, rowShape, overwrite);
            own(file);
            return file;
        }
    }

    public void Write(Frame frame)
    {
        if (_block != BlockOf(frame))
        {
            WriteBlock(frame);
        }

        if (!frame.Route.IsOnSignalLink)
        {
            WriteReference(frame);
        }
    }

    private static (ChannelState, long, Mcs, BlockGrid) BlockOf(Frame frame) =>
        (frame.State, frame.Placement.IntervalStart, frame.Placement.Mcs, frame.Placement.Grid);

    private void WriteBlock(Frame frame)
    {
        LinkModel model = frame.Model;
        if (_block.State?.Believed.AtAntennas is not { } before || !before.Channel.Entries.SequenceEqual(model.Channel.Entries)
            || !before.Precoder.Entries.SequenceEqual(model.Precoder.Entries))
        {
            AppendDurably(_channels, model.Channel.Entries);
            AppendDurably(_precoders, model.Precoder.WithColumns(_link.MostStreams).Entries);
            if (_whiteners is not null)
            {
                AppendDurably(_whiteners, frame.State.Believed.Whitener!.Matrix.Entries);
            }

            _matrices++;
        }

        _stateRow = _block.State == frame.State ? _stateRow : _blockRows;
        var extension = new RecordedMcs(
            frame.Placement.Mcs, frame.Placement.Grid, _stateRow, frame.State.Fading?.NominalDb ?? 0,
            frame.State.EstimationNoise);
        var row = new RecordedInterval(
            frame.Position,
            frame.Placement.IntervalStart,
            frame.Placement.ChannelIndex,
            _matrices - 1,
            model.SnrDb,
            model.DitherDbm,
            frame.State.Carrier);
        AppendDurably<double>(_blocks, (row with { Extension = _version > 1 ? extension : null }).ToRow());
        (_block, _blockRows) = (BlockOf(frame), _blockRows + 1);
    }

    /// <summary>The reference has a row for every position, so dropped vectors and pilots get zeros.</summary>
    private void WriteReference(Frame frame)
    {
        long blank = frame.Position + (frame.Sent.IsEmpty ? frame.Count : 0) - _referenceRows;
        for (long bytes = blank * _link.MostStreams; bytes > 0; bytes -= _noIndices.Length)
        {
            _reference.Append(_noIndices.AsSpan(0, (int)Math.Min(bytes, _noIndices.Length)));
        }

        using var scratch = Scratch.Open();
        AppendDurably(_reference, Widen(frame.Sent, frame.Placement.Mcs.Streams, scratch));
        _referenceRows = frame.Position + frame.Count;
    }

    /// <summary>Streams that a mode does not use get zeros too.</summary>
    private ReadOnlySpan<byte> Widen(ReadOnlySpan<byte> indices, int streams, Scratch scratch)
    {
        int width = _link.MostStreams;
        Span<byte> wide = scratch.Take<byte>(streams == width ? 0 : indices.Length / streams * width);
        wide.Clear();
        for (int vector = 0; vector < wide.Length / width; vector++)
        {
            indices.Slice(vector * streams, streams).CopyTo(wide[(vector * width)..]);
        }

        return streams == width ? indices : wide;
    }

    private static void AppendDurably<T>(NpyWriter<T> file, ReadOnlySpan<T> entries)
        where T : unmanaged
    {
        file.Append(entries);
        file.Flush();
    }
}

using System.Collections.Concurrent;

namespace Stream1Bit.Pipeline;

/// <summary>
/// A capture's samples, upright and with the antennas in step. While it searches for the signal it holds a window of them back,
/// so that what it finds applies to the very preamble that showed it. Whoever opened <paramref name="source"/> disposes it.
/// </summary>
internal sealed class TunedSource(IIqSource source, SignalSearch search) : IIqSource
{
    private readonly int _width = 2 * source.Info.Channels;
    private SampleReader? _reader;
    private bool _isSearching = true;

    // Rows of the reader's window: those that have been given, that may be given, and that are needed no more.
    private int _given, _ready, _spent;

    public IqStreamInfo Info => source.Info;

    /// <summary>That of the samples which were read last.</summary>
    public Tuning Tuning { get; private set; } = search.Initial;

    /// <summary>What the search has found, and the sample from which that holds. Another thread takes them.</summary>
    public ConcurrentQueue<(long Position, Sighting Found)> Sightings { get; } = [];

    /// <summary>Searches the samples to come. Call it on the thread that reads.</summary>
    public void SearchAgain() => _isSearching = true;

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        while (_given >= _ready)
        {
            Discard(_spent);
            if (!_isSearching && Tuning.LeavesSamples && _reader?.IsEmpty != false)
            {
                _reader = null;
                return source.Read(destination, cancellation);
            }

            _reader ??= new(source);
            if (!_reader.Fill(_given + 1, cancellation))
            {
                return new(_reader.Position, 0);
            }

            if (_reader.Available == _given)
            {
                // A gap or the end follows.
                _spent = _given;
            }
            else if (_isSearching)
            {
                Search(_reader, cancellation);
            }
            else
            {
                _reader.Fill(_given + Tuning.Reach + 1, cancellation);
                _ready = _reader.Available > _given + Tuning.Reach ? _reader.Available - Tuning.Reach : _reader.Available;
                _spent = Math.Max(0, _ready - Tuning.Reach);
            }
        }

        var block = new IqBlock(_reader!.Position + _given, Math.Min(_ready - _given, destination.Length / _width));
        Tuning.Apply(_reader.Window, Info.Channels, _given, destination[..(block.Count * _width)]);
        _given += block.Count;
        return block;
    }

    public void Dispose()
    {
    }

    private void Discard(int rows)
    {
        _reader?.Advance(rows);
        _given -= rows;
        _ready -= rows;
        _spent = 0;
    }

    private void Search(SampleReader reader, CancellationToken cancellation)
    {
        int window = search.Window;
        bool isPaused = !reader.FillUnlessPaused(window, cancellation), isShort = reader.Available < window;
        int rows = Math.Min(reader.Available, window);
        if (search.Find(reader.Window[..(rows * _width)], isShort) is { } found)
        {
            _isSearching = false;
            Tuning = found.Tuning;
            Sightings.Enqueue((reader.Position + _given, found));
        }
        else if (search.Window == window)
        {
            // A pause may have cut a preamble, so the window's end is held back then too.
            bool hasEnded = isShort && !isPaused;
            _ready = Math.Max(_given, hasEnded ? rows : rows - search.Overlap);
            _spent = hasEnded ? rows : Math.Max(0, _ready - Tuning.Reach);
            if (isPaused && _ready == _given)
            {
                reader.Fill(rows + 1, cancellation);
            }
        }
    }
}

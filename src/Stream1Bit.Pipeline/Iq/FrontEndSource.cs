namespace Stream1Bit.Pipeline;

/// <summary>A radio's samples, as one vector a symbol.</summary>
/// <param name="samples">Whoever opened them disposes them.</param>
/// <param name="waveform">Their pulses.</param>
/// <param name="task">What may be taken for granted.</param>
/// <param name="centre">Where the signal lies in the samples that were read last, in cycles per sample.</param>
internal sealed class FrontEndSource(IIqSource samples, Waveform waveform, FrontEndTask task, Func<double> centre) : IIqSource
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.2);

    private readonly Lock _gate = new();
    private readonly FrontEnd _frontEnd = new(waveform, samples.Info.Channels, task);

    /// <summary>Samples that were read past a gap or a retuning. They wait until all before that has been given.</summary>
    private (long Position, float[] Samples)? _afterGap;
    private bool _isPaused, _hasEnded;

    public IqStreamInfo Info { get; } = samples.Info with
    {
        Samples = (long?)(samples.Info.Samples / waveform.Ratio),
        SampleRate = waveform.SymbolRate,
    };

    /// <summary>As they were at the last read. Any thread may ask.</summary>
    public FrontEndReadings Readings
    {
        get
        {
            lock (_gate)
            {
                return field;
            }
        }

        private set
        {
            lock (_gate)
            {
                field = value;
            }
        }
    }

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        while (true)
        {
            var block =
                new IqBlock(_frontEnd.Position, _frontEnd.Read(destination, _isPaused, _hasEnded || _afterGap is not null));
            if (block.Count > 0 || _hasEnded)
            {
                Readings = _frontEnd.Readings;
                return block;
            }

            if (_afterGap is var (position, waiting))
            {
                _frontEnd.Restart(position, centre());
                waiting.CopyTo(_frontEnd.Room);
                _frontEnd.Commit(waiting.Length / (2 * Info.Channels));
                _afterGap = null;
            }
            else
            {
                Pull(cancellation);
            }
        }
    }

    public void Dispose()
    {
    }

    private void Pull(CancellationToken cancellation)
    {
        Span<float> room = _frontEnd.Room;
        IqBlock? read = samples.TryRead(room, _isPaused ? Timeout.InfiniteTimeSpan : Pause, cancellation);
        (_isPaused, _hasEnded) = (read is null, read?.Count == 0);
        if (read is { Count: > 0 } block && block.Position == _frontEnd.NextSample && centre() == _frontEnd.Centre)
        {
            _frontEnd.Commit(block.Count);
        }
        else if (read is { Count: > 0 } late)
        {
            _afterGap = (late.Position, room[..(late.Count * 2 * Info.Channels)].ToArray());
        }
    }
}

using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Joins one source an antenna into one stream, of the time indices that all of them have.</summary>
internal sealed class MergedSource : IIqSource
{
    private readonly Lane[] _lanes;

    private MergedSource(IqStreamInfo info, IEnumerable<IIqSource> sources) =>
        (Info, _lanes) = (info, [.. sources.Select(source => new Lane(source, Math.Max(256, (1 << 15) / info.Channels)))]);

    public IqStreamInfo Info { get; }

    public IEnumerable<IIqSource> Parts => _lanes.Select(lane => lane.Source);

    /// <summary>The <c>collection</c> object of the SigMF file that lists the parts, if one does.</summary>
    public SigmfObject? Collection { get; private init; }

    /// <summary>Takes over the sources, and closes those opened so far if one is refused.</summary>
    public static IIqSource Open(string name, IEnumerable<IIqSource> sources, ReadContext context, SigmfObject? collection = null)
    {
        List<IIqSource> opened = [];
        try
        {
            int channels = 0;
            foreach (IIqSource source in sources)
            {
                opened.Add(source);
                channels = ReadContext.CheckChannels(name, channels + source.Info.Channels);
            }

            IqStreamInfo info = Combine(name, [.. opened.Select(source => source.Info)], context);
            return opened.Count == 1 ? opened[0] : new MergedSource(info, opened) { Collection = collection };
        }
        catch
        {
            opened.ForEach(source => source.Dispose());
            throw;
        }
    }

    public IqBlock Read(Span<float> destination, CancellationToken cancellation = default)
    {
        int width = 2 * Info.Channels;
        ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, width);
        long position = _lanes[0].Position;
        for (int agreed = 0, next = 0; agreed < _lanes.Length; next = (next + 1) % _lanes.Length)
        {
            if (!_lanes[next].AdvanceTo(position, cancellation))
            {
                return new(position, 0);
            }

            agreed = _lanes[next].Position == position ? agreed + 1 : 1;
            position = _lanes[next].Position;
        }

        int count = destination.Length / width;
        foreach (Lane lane in _lanes)
        {
            count = Math.Min(count, lane.Available);
        }

        foreach (Lane lane in _lanes)
        {
            lane.MoveTo(destination, width, count);
            destination = destination[lane.Width..];
        }

        return new(position, count);
    }

    public void Dispose() => Array.ForEach(_lanes, lane => lane.Source.Dispose());

    private static IqStreamInfo Combine(string name, IqStreamInfo[] parts, ReadContext context)
    {
        double[] rates = [.. parts.Select(part => part.SampleRate).OfType<double>().Distinct()];
        if (rates.Length > 1)
        {
            throw BadInput.In(
                name, Text.Of($"the antennas' sample rates differ: {rates[0]} and {rates[1]}."));
        }

        long? shortest = parts.Min(part => part.Samples), longest = parts.Max(part => part.Samples);
        if (shortest != longest)
        {
            context.Warnings.Add(
                name, $"the antennas have from {shortest} to {longest} samples. Only those that all have are read.");
        }

        double[] tunings = [.. parts.Select(part => part.CenterFrequency).OfType<double>().Distinct()];
        if (tunings.Length > 1)
        {
            context.Warnings.Add(name, Text.Of($"the antennas' centre frequencies differ: {tunings[0]} and {tunings[1]} Hz. ")
                + "The first is taken, and --override-center-frequency changes it.");
        }

        return parts[0] with
        {
            Channels = context.Channels(name, parts.Sum(part => part.Channels)),
            Samples = parts.All(part => part.Samples is not null) ? shortest : null,
            SampleRate = rates is [double rate] ? rate : null,
            CenterFrequency = tunings is [double first, ..] ? first : null,
        };
    }

    /// <summary>One source and the block last read from it.</summary>
    private sealed class Lane(IIqSource source, int capacity)
    {
        private readonly float[] _samples = new float[2 * source.Info.Channels * capacity];
        private IqBlock _block;

        public IIqSource Source => source;

        public int Width { get; } = 2 * source.Info.Channels;

        public long Position { get; private set; }

        public int Available => (int)(_block.Position + _block.Count - Position);

        /// <summary>Goes to the first time index at or after <paramref name="position"/>, if there is one.</summary>
        public bool AdvanceTo(long position, CancellationToken cancellation)
        {
            while (_block.Position + _block.Count <= position)
            {
                if (source.Read(_samples, cancellation) is not { Count: > 0 } block)
                {
                    return false;
                }

                _block = block;
            }

            Position = Math.Max(position, _block.Position);
            return true;
        }

        public void MoveTo(Span<float> destination, int stride, int count)
        {
            ReadOnlySpan<float> samples = _samples.AsSpan((int)(Position - _block.Position) * Width);
            for (int time = 0; time < count; time++)
            {
                for (int value = 0; value < Width; value++)
                {
                    destination[time * stride + value] = samples[time * Width + value];
                }
            }

            Position += count;
        }
    }
}

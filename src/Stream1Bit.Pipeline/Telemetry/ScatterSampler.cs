using System.Numerics;

namespace Stream1Bit.Pipeline;

/// <summary>Keeps a few soft estimates for display. Frames compute them only until enough have been gathered.</summary>
internal sealed class ScatterSampler(bool isOn)
{
    private const int Vectors = 256;

    private readonly Lock _gate = new();
    private readonly float[] _estimates = new float[Vectors * LinkLimits.MostStreams * 2];
    private int _next, _filled, _wanted = isOn ? Vectors : 0;
    private ChannelState? _state, _centroidState;
    private Complex[][] _centroids = [];

    public bool IsWanted => Volatile.Read(ref _wanted) > 0;

    public void Take(Frame frame)
    {
        if (!IsWanted || frame.Estimates.IsEmpty)
        {
            return;
        }

        lock (_gate)
        {
            int streams = frame.Placement.Mcs.Streams;
            (_next, _filled) = _state?.Mcs == frame.State.Mcs ? (_next, _filled) : (0, 0);
            _state = frame.State;
            for (int vector = 0; vector < frame.Count && _wanted > 0; vector++, _wanted--)
            {
                frame.Estimates.Slice(vector * 2 * streams, 2 * streams).CopyTo(_estimates.AsSpan(_next * 2 * streams));
                (_next, _filled) = ((_next + 1) % Vectors, Math.Min(_filled + 1, Vectors));
            }
        }
    }

    /// <summary>What has been gathered. Gathering then starts again.</summary>
    public IReadOnlyList<StreamScatter> Collect()
    {
        float[] estimates;
        ChannelState? state;
        int streams;
        lock (_gate)
        {
            streams = _state?.Mcs.Streams ?? 0;
            estimates = _estimates[..(_filled * 2 * streams)];
            state = _state;
            _wanted = isOn ? Vectors : 0;
        }

        if (state is not null && state != _centroidState)
        {
            (_centroids, _centroidState) = (MeanResponse.Centroids(state.Believed, state.Linear, state.Transmitter), state);
        }

        return [.. _centroids.Select((centroids, k) => new StreamScatter(
            [.. estimates.Chunk(2 * streams).Select(vector => new Complex(vector[2 * k], vector[2 * k + 1]))], centroids))];
    }
}

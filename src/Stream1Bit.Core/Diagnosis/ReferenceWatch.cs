namespace Stream1Bit;

/// <summary>Finds why decisions differ from the reference although the samples fit the model.</summary>
internal sealed class ReferenceWatch(LinkOptions options)
{
    /// <summary>A reference from elsewhere in the stream gets half the bits wrong, which a working detector does not.</summary>
    private const double ChanceBer = 0.45;

    private const long BitsToJudge = 4096, FewestBitsToJudge = 1024;

    private readonly ErrorCounter _errors = new(options.Streams, options.Modulation);
    private long _position;
    private bool _hasWarned;

    public string? Examine(Probe probe)
    {
        if (probe.Sent.Length == 0 || _hasWarned)
        {
            return null;
        }

        string[] turned = [.. Enumerable.Range(0, options.Streams).Select(stream => TurnOf(probe, stream)).OfType<string>()];
        if (turned.Length > 0)
        {
            _hasWarned = true;
            return $"The decisions match the reference once they are turned ({string.Join(", ", turned)}). "
                + $"Likely cause: {Suspects.Phases}.";
        }

        _position = _errors.Total.Bits == 0 ? probe.Position : _position;
        _errors.Count(probe.Sent, probe.Decided);
        return Judge(BitsToJudge);
    }

    public string? Conclude() => _hasWarned ? null : Judge(FewestBitsToJudge);

    private string? Judge(long fewestBits)
    {
        if (_errors.Total.Bits < fewestBits)
        {
            return null;
        }

        _hasWarned = _errors.Total.Ber > ChanceBer;
        _errors.Clear();
        return !_hasWarned ? null : Text.Of($"Near vector {_position} half the bits are wrong: ")
            + "the reference is out of step with the samples, or the signal is lost. Check --seed or --reference. "
            + "Over ZeroMQ, --zmq-header on the sender survives a late start or a loss.";
    }

    /// <summary>By chance at most a quarter of the symbols match, so over half of a whole probe's is beyond doubt.</summary>
    private string? TurnOf(Probe probe, int stream)
    {
        int[] matches = new int[4];
        for (int at = stream; at < probe.Sent.Length; at += options.Streams)
        {
            for (int turns = 0, label = probe.Sent[at]; turns < 4; turns++, label = options.Modulation.QuarterTurn(label))
            {
                matches[turns] += label == probe.Decided[at] ? 1 : 0;
            }
        }

        int best = Array.IndexOf(matches, matches.Max());
        return best > 0 && matches[best] > Probe.Length / 2 ? Text.Of($"stream {stream} by {90 * best} degrees") : null;
    }
}

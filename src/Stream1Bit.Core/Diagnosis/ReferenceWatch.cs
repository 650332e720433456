namespace Stream1Bit;

/// <summary>Finds why decisions differ from the reference although the samples fit the model.</summary>
internal sealed class ReferenceWatch
{
    /// <summary>A reference from elsewhere in the stream gets half the bits wrong, which a working detector does not.</summary>
    private const double ChanceBer = 0.45;

    private const long BitsToJudge = 4096, FewestBitsToJudge = 1024;

    private ErrorCounts _errors;
    private long _position;
    private bool _hasWarned;

    public string? Examine(Probe probe)
    {
        if (probe.Sent.Length == 0 || _hasWarned)
        {
            return null;
        }

        string[] rotated = [.. Enumerable.Range(0, probe.Model.Streams).Select(stream => RotationOf(probe, stream)).OfType<string>()];
        if (rotated.Length > 0)
        {
            _hasWarned = true;
            return $"The decisions match the reference once they are turned ({string.Join(", ", rotated)}). "
                + $"Likely cause: {Suspects.Phases}.";
        }

        _position = _errors.Bits == 0 ? probe.Position : _position;
        var counter = new ErrorCounter(probe.Model.Mcs);
        counter.Count(probe.Sent, probe.Decided);
        _errors += counter.Total;
        return Judge(BitsToJudge);
    }

    public string? Conclude() => _hasWarned ? null : Judge(FewestBitsToJudge);

    private string? Judge(long fewestBits)
    {
        if (_errors.Bits < fewestBits)
        {
            return null;
        }

        _hasWarned = _errors.Ber > ChanceBer;
        _errors = default;
        return !_hasWarned ? null : Text.Of($"Near vector {_position} half the bits are wrong: ")
            + "the reference is out of step with the samples, or the signal is lost. Check --seed or --reference. "
            + "Over ZeroMQ, --zmq-header on the sender survives a late start or a loss.";
    }

    /// <summary>By chance at most a quarter of the symbols match, so over half of a whole probe's is beyond doubt.</summary>
    private static string? RotationOf(Probe probe, int stream)
    {
        int[] matches = new int[4];
        for (int at = stream; at < probe.Sent.Length; at += probe.Model.Streams)
        {
            for (int rotations = 0, index = probe.Sent[at]; rotations < 4; rotations++, index = probe.Model.Constellation.Rotate90(index))
            {
                matches[rotations] += index == probe.Decided[at] ? 1 : 0;
            }
        }

        int best = Array.IndexOf(matches, matches.Max());
        return best > 0 && matches[best] > Probe.Length / 2 ? Text.Of($"stream {stream} by {90 * best} degrees") : null;
    }
}

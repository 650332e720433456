namespace Stream1Bit.IO;

/// <summary>
/// The prefixes that one subscriber wants (ZeroMQ RFC 37). They add up: one that was given twice must be cancelled twice.
/// </summary>
internal sealed class Subscriptions
{
    /// <summary>Bounds the memory and the time that a peer can take. A prefix counts as its length and an entry's cost.</summary>
    private const int MostBytes = 1 << 20, EntryBytes = 64;

    private readonly List<byte[]> _prefixes = [];
    private int _bytes;

    public void Add(ReadOnlySpan<byte> prefix)
    {
        lock (_prefixes)
        {
            _bytes += prefix.Length + EntryBytes;
            _prefixes.Add(_bytes <= MostBytes
                ? prefix.ToArray()
                : throw new InvalidDataException($"the peer's subscriptions take more than {MostBytes >> 20} MiB."));
        }
    }

    public void Cancel(byte[] prefix)
    {
        lock (_prefixes)
        {
            if (_prefixes.FindIndex(each => each.SequenceEqual(prefix)) is int at and >= 0)
            {
                _prefixes.RemoveAt(at);
                _bytes -= prefix.Length + EntryBytes;
            }
        }
    }

    /// <summary>Whether a message's first part, given in two pieces, starts with any of them.</summary>
    public bool Match(ReadOnlySpan<byte> head, ReadOnlySpan<byte> rest)
    {
        lock (_prefixes)
        {
            foreach (byte[] prefix in _prefixes)
            {
                int inHead = Math.Min(prefix.Length, head.Length);
                if (head.StartsWith(prefix.AsSpan(0, inHead)) && rest.StartsWith(prefix.AsSpan(inHead)))
                {
                    return true;
                }
            }

            return false;
        }
    }
}

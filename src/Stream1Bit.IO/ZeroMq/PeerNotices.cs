namespace Stream1Bit.IO;

/// <summary>Says each thing about a socket's peers once, from any thread. A peer that is refused tries again and again.</summary>
internal sealed class PeerNotices(string address, Action<string>? warn)
{
    /// <summary>Notices quote peers, so there is no end to the different ones.</summary>
    private const int Most = 20;

    private readonly HashSet<string> _said = [];

    public void Say(string notice)
    {
        lock (_said)
        {
            if (_said.Count < Most && _said.Add(notice))
            {
                warn?.Invoke($"{address}: {notice}");
            }
        }
    }
}

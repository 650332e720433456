using System.Collections.Concurrent;

namespace Stream1Bit.Network;

/// <summary>Says each thing once, from any thread: a bridge's trouble comes back with every packet.</summary>
internal sealed class Notices(Action<string>? warn)
{
    private readonly ConcurrentDictionary<int, bool> _said = [];

    public void Once(int error, Func<int, string> message) => Once(error, error, message);

    /// <summary>The message is made only the first time, since a flood would make it thousands of times per second.</summary>
    public void Once<T>(int kind, T subject, Func<T, string> message)
    {
        if (_said.TryAdd(kind, true))
        {
            warn?.Invoke(message(subject));
        }
    }
}

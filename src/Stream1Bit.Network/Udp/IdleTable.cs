namespace Stream1Bit.Network;

/// <summary>A table that knows when each entry was last used, and closes those that have been idle longest.</summary>
/// <param name="capacity">The most entries that it keeps.</param>
/// <param name="close">Takes each value that leaves.</param>
internal sealed class IdleTable<TKey, TValue>(int capacity, Action<TValue> close)
    where TKey : notnull
    where TValue : class
{
    private readonly Dictionary<TKey, LinkedListNode<(TKey Key, TValue Value, long Used)>> _byKey = [];
    private readonly LinkedList<(TKey Key, TValue Value, long Used)> _byAge = [];

    public bool IsFull => _byKey.Count == capacity;

    /// <summary>Finds a value, and notes that it was used at the timestamp <paramref name="now"/>.</summary>
    public TValue? Use(TKey key, long now)
    {
        if (_byKey.TryGetValue(key, out var entry))
        {
            entry.ValueRef.Used = now;
            _byAge.Remove(entry);
            _byAge.AddLast(entry);
        }

        return entry?.Value.Value;
    }

    public TValue Add(TKey key, TValue value, long now)
    {
        if (IsFull)
        {
            CloseOldest();
        }

        _byKey.Add(key, _byAge.AddLast((key, value, now)));
        return value;
    }

    public void CloseUnusedSince(long timestamp)
    {
        while (_byAge.First?.Value.Used < timestamp)
        {
            CloseOldest();
        }
    }

    private void CloseOldest()
    {
        (TKey key, TValue value, _) = _byAge.First!.Value;
        _byAge.RemoveFirst();
        _byKey.Remove(key);
        close(value);
    }
}

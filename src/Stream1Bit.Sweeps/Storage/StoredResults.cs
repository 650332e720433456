namespace Stream1Bit.Sweeps;

/// <summary>Reads the work in a sweep's folder without changing it.</summary>
internal static class StoredResults
{
    /// <summary>The folder's results at the points of <paramref name="wanted"/>, numbered as they are there.</summary>
    public static IEnumerable<ChannelResult> Read(string folder, SweepPlan wanted, CancellationToken cancellation)
    {
        if (!File.Exists(Path.Combine(folder, Journal.FileName)))
        {
            yield break;
        }

        // Only under the lock are the manifest and the journal sure to number the points alike.
        using var journal = new Journal(folder, write: false);
        Require.That(!Extension.IsPending(folder), $"{folder} was stopped while it was extended. Run its sweep command again.");
        SweepPlan stored = Manifest.Read(folder).Plan;
        foreach (ChannelResult result in new PointMap(stored, wanted).Renumber(journal.Read(stored, cancellation)))
        {
            yield return result;
        }
    }
}

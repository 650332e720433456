namespace Stream1Bit.Sweeps;

/// <summary>Joins the folders of a sweep's shards into the folder that one machine would have made.</summary>
internal static class ShardMerger
{
    private const int MostNamed = 12;

    public static (SweepPlan Plan, SweepRow[] Rows) Merge(
        IReadOnlyList<string> folders, string output, string? xOption, Action<string> warn, CancellationToken cancellation)
    {
        Part[] parts = [.. folders.Select(folder => new Part(folder, Manifest.Read(folder)))];
        RequireOneSweep(parts);
        SweepPlan plan = WithCycle(parts[0].Manifest.Plan, [.. parts.Select(part => part.Manifest), Manifest.Find(output)]);
        var plot = new SweepPlot(plan, xOption);
        RequireEachShardOnce(parts);
        string[] unfinished =
            [.. from part in parts where !IsFinished(part, cancellation) select $"{part.Manifest.Shard} in {part.Folder}"];
        Require.That(unfinished is [], $"Unfinished shard {List(unfinished)}. Run its sweep command again to resume it.");

        using var merged = new SweepFolder(output, new(plan, Shard.Whole), cancellation);
        foreach (Part part in parts)
        {
            cancellation.ThrowIfCancellationRequested();
            merged.Adopt(part.Folder, cancellation);
        }

        PlanCaveats.Tell(plan, warn);
        if (plan.Cycle is null && LinkFingerprint.HasStoredChannels(plan))
        {
            warn("The shards do not say how many matrices their channel file has. If fewer than --channels, the intervals are "
                + $"too narrow: the sweep's command with --out {output} and no --shard corrects them without computing.");
        }

        return (plan, merged.Publish(plot));
    }

    /// <summary>The plan with the channel cycle of whichever manifest has one.</summary>
    private static SweepPlan WithCycle(SweepPlan plan, Manifest?[] manifests) =>
        new(plan.Axes, plan.Detectors, plan.Budget, Array.Find(manifests, each => each?.Plan.Cycle is not null)?.Plan.Cycle);

    private static void RequireOneSweep(Part[] parts)
    {
        (string first, Manifest model) = parts[0];
        foreach ((string folder, Manifest manifest) in parts)
        {
            string? differences = manifest.DifferencesFrom(model with { Shard = manifest.Shard });
            Require.That(differences is null, $"{folder} has other settings than {first}: {differences}.");
            Require.That(
                manifest.Shard.Count == model.Shard.Count,
                $"{folder} is shard {manifest.Shard} and {first} is shard {model.Shard}: they come from different splits.");
        }
    }

    private static void RequireEachShardOnce(Part[] parts)
    {
        ILookup<Shard, string> folders = parts.ToLookup(part => part.Manifest.Shard, part => part.Folder);
        int count = parts[0].Manifest.Shard.Count;
        Shard[] missing =
            [.. Enumerable.Range(0, count).Select(i => new Shard(i, count)).Where(shard => !folders.Contains(shard))];
        List<string> faults =
        [
            .. folders.Where(shard => shard.Count() > 1).Take(MostNamed)
                .Select(shard => $"Shard {shard.Key} is given twice or more: {List([.. shard])}."),
        ];
        if (missing.Length > 0)
        {
            faults.Add($"Missing shard {List(missing)}.");
        }

        Require.That(faults is [], $"{string.Join(' ', faults)} Give each shard's folder once.");
    }

    private static bool IsFinished(Part part, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var tally = new SweepTally(part.Manifest.Plan, part.Manifest.Shard);
        foreach (ChannelResult result in StoredResults.Read(part.Folder, part.Manifest.Plan, cancellation))
        {
            tally.Add(result);
        }

        return tally.Remaining == 0;
    }

    private static string List<T>(T[] items) =>
        string.Join(", ", items.Take(MostNamed)) + (items.Length > MostNamed ? $" and {items.Length - MostNamed} more" : "");

    private sealed record Part(string Folder, Manifest Manifest);
}

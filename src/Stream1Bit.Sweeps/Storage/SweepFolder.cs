namespace Stream1Bit.Sweeps;

/// <summary>A sweep's folder, held for writing: new, or resumed if it has the very same settings.</summary>
internal sealed class SweepFolder : IDisposable
{
    public const string TableName = "results.csv", PlotName = "ser.svg";

    private readonly string _path;
    private readonly Manifest _manifest;
    private readonly Journal _journal;

    public SweepFolder(string path, Manifest manifest)
    {
        (_path, _manifest, Tally) = (path, manifest, new(manifest.Plan, manifest.Shard));

        // An empty journal is what a process leaves when it dies before writing the manifest.
        bool hasWork = new FileInfo(Path.Combine(path, Journal.FileName)) is { Exists: true, Length: > 0 };
        string[] names = [TableName, PlotName, SlurmScripts.FolderName];
        TextFiles.Claim(path, HasSameManifest(), hasWork ? [Journal.FileName] : names);
        _journal = new(path, write: true);
        try
        {
            // Another process may have come and gone before we had the lock.
            if (!HasSameManifest())
            {
                TextFiles.Replace(path, Manifest.FileName, manifest.ToJson());
            }

            foreach (ChannelResult result in _journal.Read(manifest.Plan))
            {
                Tally.Add(result);
            }

            _journal.MoveToEnd();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public SweepTally Tally { get; }

    /// <summary>Counts and keeps a result, and says whether it was needed.</summary>
    public bool Add(ChannelResult result)
    {
        bool needed = Tally.Add(result);
        if (needed)
        {
            _journal.Append(result);
        }

        return needed;
    }

    /// <summary>Writes the table and the plot.</summary>
    public SweepRow[] Publish(SweepPlot plot)
    {
        SweepRow[] rows = Tally.Rows();
        TextFiles.Replace(_path, TableName, ResultsTable.ToCsv(_manifest.Plan, rows));
        if (_manifest.Shard == Shard.Whole)
        {
            TextFiles.Replace(_path, PlotName, plot.ToSvg(rows));
        }

        return rows;
    }

    public void Dispose() => _journal.Dispose();

    /// <summary>False if there is no manifest. One with other settings is refused.</summary>
    private bool HasSameManifest()
    {
        if (!Path.Exists(Path.Combine(_path, Manifest.FileName)))
        {
            return false;
        }

        string? differences = Manifest.Read(_path).DifferencesFrom(_manifest);
        Require.That(differences is null, $"{_path} holds a sweep with other settings: {differences}. Choose another --out.");
        return true;
    }
}

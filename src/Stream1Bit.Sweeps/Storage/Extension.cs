using System.Text;

namespace Stream1Bit.Sweeps;

/// <summary>
/// Moves a folder to a larger plan. New points renumber the old, so the manifest and the journal must change together: both are
/// first written to one file, from which whoever next holds the folder can finish the move after a crash.
/// </summary>
internal static class Extension
{
    public const string FileName = "extension.pending";

    public static bool IsPending(string folder) => File.Exists(Path.Combine(folder, FileName));

    /// <summary>Writes the new manifest on one line, and the new journal after it.</summary>
    public static void Begin(string folder, Manifest manifest, IEnumerable<ChannelResult> results) =>
        TextFiles.Replace(folder, FileName, results.Select(Journal.LineOf).Prepend(manifest.ToJson().ToJsonString() + "\n"));

    public static void Finish(string folder, Journal journal)
    {
        if (!IsPending(folder))
        {
            return;
        }

        string path = Path.Combine(folder, FileName);
        using (FileStream pending = File.OpenRead(path))
        {
            using var reader = new StreamReader(pending, Encoding.ASCII);
            string settings = reader.ReadLine() ?? "";
            var manifest = Manifest.Parse(path, settings);
            pending.Position = settings.Length + 1;
            journal.ReplaceWith(pending);
            TextFiles.Replace(folder, Manifest.FileName, manifest.ToJson());
        }

        File.Delete(path);
    }
}

using System.Text.Json;

namespace Stream1Bit.IO;

/// <summary>Keeps the keys of our own extension true when a recording's samples are copied without its tables.</summary>
internal static class RecordingCopy
{
    /// <summary>
    /// A plain recording beside the original shares its tables, and has the gain of its own samples. Any other copy loses our
    /// keys, since <c>decode</c> would look for tables that are not there.
    /// </summary>
    public static SigmfNotes Adapt(
        SigmfNotes notes, SigmfSource source, bool isWholeStream, string output, double scale, Warnings warnings)
    {
        var global = new SigmfObject(source.MetaPath, source.Global);
        if (global.Child(RecordingFormat.LinkKey) is null)
        {
            return notes;
        }

        if (!isWholeStream || Describe(source, global) is not (string tables, var known) || !Reaches(output, tables))
        {
            warnings.Add(output, $"the link's settings are left out, as only a {SigmfNames.Meta} copy beside a recording's "
                + "tables can replay. Decode it as any other capture.");
            return notes with
            {
                Global = [.. notes.Global.Where(entry => entry.Key.Split(':')[0] != RecordingFormat.Namespace)],
                Extensions = [.. notes.Extensions.Where(extension => extension.Name != RecordingFormat.Namespace)],
            };
        }

        List<(string, string)> keys =
            [.. notes.Global.Where(entry => entry.Key is not (RecordingFormat.GainKey or RecordingFormat.FilesKey))];
        keys.Add((RecordingFormat.FilesKey, JsonSerializer.Serialize(Path.GetFileName(tables))));
        if (known * scale is double gain && double.IsFinite(gain))
        {
            keys.Add((RecordingFormat.GainKey, Text.Of($"{gain}")));
        }

        return notes with { Global = keys };
    }

    // Converting is a way to save the samples of a recording whose own keys are damaged.
    private static (string Tables, double? Gain)? Describe(SigmfSource source, SigmfObject global)
    {
        try
        {
            return (LinkRecording.FindBasePath(global), LinkRecording.GainOf(source));
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    // Tables under the copy's own name would be found first.
    private static bool Reaches(string output, string tables)
    {
        string wanted = tables + RecordingFormat.Blocks, own = SigmfNames.Stem(output) + RecordingFormat.Blocks;
        string found = File.Exists(own) ? own : SigmfNames.Beside(output, Path.GetFileName(wanted));
        return IqFileKinds.FromName(output) == IqFileKind.Sigmf && File.Exists(wanted)
            && FileStatus.Of(found).Identity == FileStatus.Of(wanted).Identity;
    }
}

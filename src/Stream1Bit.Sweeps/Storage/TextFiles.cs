using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.Sweeps;

/// <summary>Writes a sweep's files so that nothing is ever half there, and nobody else's file is lost.</summary>
internal static class TextFiles
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <summary>Makes the folder, unless files that we would write are there already and are not ours.</summary>
    public static void Claim(string folder, bool isOurs, IEnumerable<string> names)
    {
        string? taken = isOurs ? null : names.FirstOrDefault(name => Path.Exists(Path.Combine(folder, name)));
        Require.That(taken is null, $"{folder} already has a {taken} from something else. Move it, or choose another --out.");
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"{folder} cannot be used as a folder: {error.Message} Choose another --out.", error);
        }
    }

    public static void Replace(string folder, string name, JsonNode json) =>
        Replace(folder, name, json.ToJsonString(Indented) + "\n");

    public static void Replace(string folder, string name, string text) => Replace(folder, name, Enumerable.Repeat(text, 1));

    public static void Replace(string folder, string name, IEnumerable<string> pieces)
    {
        string temporary = Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp");
        try
        {
            using (var file = new FileStream(temporary, FileMode.CreateNew))
            {
                foreach (string piece in pieces)
                {
                    file.Write(Encoding.UTF8.GetBytes(piece));
                }

                file.Flush(flushToDisk: true);
            }

            File.Move(temporary, Path.Combine(folder, name), overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }
}

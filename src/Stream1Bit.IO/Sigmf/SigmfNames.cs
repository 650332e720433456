namespace Stream1Bit.IO;

/// <summary>The extensions of SigMF's files, and the rules for names that one file gives to another.</summary>
internal static class SigmfNames
{
    public const string Meta = ".sigmf-meta";
    public const string Data = ".sigmf-data";
    public const string Collection = ".sigmf-collection";
    public const string Version = "1.2.5";

    public static bool Has(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The path without its metadata or dataset extension.</summary>
    public static string Stem(string path) => Has(path, Meta) || Has(path, Data) ? path[..^Meta.Length] : path;

    /// <summary>The recording in which an archive's samples wait until it is packed.</summary>
    public static string Unpacked(string archive) => archive + ".partial" + Meta;

    /// <summary>Whether a name from a file could reach outside that file's folder, on any system.</summary>
    public static bool LeavesFolder(string name) =>
        name is ['/' or '\\', ..] or [_, ':', ..] || name.Split('/', '\\').Contains("..")
        || name.Contains('\0', StringComparison.Ordinal);

    /// <summary>The path of <paramref name="name"/> in the folder of <paramref name="path"/>.</summary>
    public static string Beside(string path, string name) => path[..^Path.GetFileName(path).Length] + name;
}

namespace Stream1Bit.Dashboard;

/// <summary>The page's files, which are embedded in the assembly.</summary>
internal static class PageFiles
{
    private static readonly Dictionary<string, string> ContentTypes = new()
    {
        [".html"] = "text/html; charset=utf-8",
        [".css"] = "text/css; charset=utf-8",
        [".js"] = "text/javascript; charset=utf-8",
        [".svg"] = "image/svg+xml",
    };

    public static (string ContentType, byte[] Bytes)? Find(string path)
    {
        string name = path == "/" ? "index.html" : path.TrimStart('/');
        if (!ContentTypes.TryGetValue(Path.GetExtension(name), out string? contentType))
        {
            return null;
        }

        using Stream? resource = typeof(PageFiles).Assembly.GetManifestResourceStream(name);
        if (resource is null)
        {
            return null;
        }

        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return (contentType, bytes);
    }
}

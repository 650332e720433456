namespace Stream1Bit.IO;

internal static class TemporaryFile
{
    /// <summary>A scratch file that goes when it is closed, and on Unix even if the process is killed.</summary>
    public static FileStream Create()
    {
        string path = Path.GetTempFileName();
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(
            path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16, options);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }
}

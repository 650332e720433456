namespace Stream1Bit.IO;

/// <summary>Creates and writes files so that a crash or a full disk loses as little as can be.</summary>
internal static class OutputFile
{
    /// <summary>Opens a file, or standard output for "-". There is no buffer: what is written survives the process.</summary>
    public static Stream Create(string path, bool overwrite)
    {
        if (path == "-")
        {
            return new StandardOutput(StandardStreams.Output);
        }

        OutputGuard.Check([path], [], overwrite);
        FileMode mode = FileStatus.Of(path).IsSpecial ? FileMode.Open : overwrite ? FileMode.Create : FileMode.CreateNew;
        return BadInput.Guard(path, () => new FileStream(path, mode, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0));
    }

    /// <summary>Opens a file whose header is rewritten as it grows.</summary>
    public static Stream CreateSeekable(string path, bool overwrite)
    {
        Stream stream = Create(path, overwrite);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw BadInput.In(path, "this format cannot go to a pipe. Write a regular file, or headerless samples.");
        }

        return stream;
    }

    /// <summary>Writes, and reports a file size limit as the I/O failure that it is.</summary>
    public static void Append(this Stream stream, ReadOnlySpan<byte> bytes)
    {
        try
        {
            stream.Write(bytes);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw new IOException("The output has reached the largest file size allowed here.", error);
        }
    }

    /// <summary>Replaces a file in one step: a reader finds the old content or the new, never a part.</summary>
    public static void Replace(string path, Action<Stream> write)
    {
        path = FileStatus.FollowLink(path);
        if (FileStatus.Of(path).IsSpecial)
        {
            throw BadInput.In(path, "this format needs a regular file, not a pipe or a device.");
        }

        string temporary = Path.Combine(Path.GetDirectoryName(path) ?? "", $".{Path.GetRandomFileName()}.tmp");
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0))
            {
                write(stream);
            }

            File.Move(temporary, path, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    /// <summary>Tidies up from a Dispose method, where an exception would hide the failure that led there.</summary>
    public static void TryFinish(Action finish)
    {
        try
        {
            finish();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // What is on disk stays readable, and IIqSink.Complete is the call that reports failures.
        }
    }
}

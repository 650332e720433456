namespace Stream1Bit.IO;

/// <summary>
/// Standard output or error, without a buffer. The console's stream hides a broken pipe, so a writer would never learn that its
/// reader has gone, and a <see cref="FileStream"/> fails on a non-blocking pipe that is full.
/// </summary>
/// <param name="descriptor">Which of the <see cref="StandardStreams"/>.</param>
/// <param name="mayLose">Whether what cannot be written is dropped, and not an error.</param>
internal sealed class StandardOutput(int descriptor, bool mayLose = false) : Stream
{
    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            while (!buffer.IsEmpty)
            {
                buffer = buffer[StandardStreams.WriteSome(descriptor, buffer)..];
            }
        }
        catch (IOException) when (mayLose)
        {
            // Nobody is left to tell.
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}

namespace Stream1Bit.IO;

/// <summary>
/// A pipe whose reads wait for data even if it is non-blocking. Only standard input can be, as we open every other ourselves.
/// </summary>
internal sealed class WaitingInput(Stream pipe) : ReadOnlyStream(pipe)
{
    public override int Read(Span<byte> buffer)
    {
        while (true)
        {
            try
            {
                return base.Read(buffer);
            }
            catch (IOException error) when (error.HResult == StandardStreams.WouldBlock)
            {
                StandardStreams.Await(StandardStreams.Input);
            }
        }
    }
}

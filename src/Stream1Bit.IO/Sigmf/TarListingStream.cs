namespace Stream1Bit.IO;

/// <summary>Holds back <c>TarReader</c>, which reads into memory a long name or an extended header of any claimed size.</summary>
internal sealed class TarListingStream(InputFile archive, Stream tar, CancellationToken cancellation) : ReadOnlyStream(tar)
{
    public override bool CanSeek { get; } = tar.CanSeek;

    public override int Read(Span<byte> buffer)
    {
        cancellation.ThrowIfCancellationRequested();
        BadInput.RefuseBomb(archive.Name, archive.Length, Position);
        return buffer.Length <= 1 << 20
            ? base.Read(buffer)
            : throw BadInput.In(archive.Name, $"a tar header claims {buffer.Length} bytes: the archive is damaged.");
    }
}

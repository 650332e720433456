using System.IO.Compression;

namespace Stream1Bit.IO;

/// <summary>A member of a zip, which closes the zip with itself.</summary>
internal sealed class ZipMemberStream(ZipArchive zip, int index) : ReadOnlyStream(zip.Entries[index].Open())
{
    public static Stream Open(InputFile archive, int index) => new ZipMemberStream(new ZipArchive(archive.Open()), index);

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        zip.Dispose();
    }
}

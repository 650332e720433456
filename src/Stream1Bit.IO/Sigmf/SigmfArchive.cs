using System.Formats.Tar;
using System.IO.Compression;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>A tar, gzipped tar or zip of recordings. Members are read where they lie, and nothing is extracted.</summary>
internal sealed class SigmfArchive : ISigmfStore
{
    private const int MaxMembers = 20_000;

    private readonly InputFile _file;
    private readonly CancellationToken _cancellation;
    private readonly List<InputFile> _members = [];
    private double _unpackedBytes;
    private int _entries;

    private SigmfArchive(InputFile file, CancellationToken cancellation)
    {
        (_file, _cancellation) = (file, cancellation);
        switch (file.Head(4))
        {
            case [(byte)'P', (byte)'K', 3, 4]:
                ListZip();
                break;
            case [0x1F, 0x8B, ..]:
                ListTar(() => GzipFile.Open(file));
                break;
            default:
                ListTar(file.Open);
                break;
        }
    }

    public static IIqSource Open(InputFile file, ReadContext context)
    {
        var archive = new SigmfArchive(file, context.Options.Cancellation);
        InputFile chosen = archive.Choose(context.Options.Recording);
        context.Met.Archive = true;
        if (context.Options.Recording is null && SigmfNames.Has(chosen.Name, SigmfNames.Collection))
        {
            archive.WarnOfRecordingsOutside(chosen, context.Warnings);
        }

        return SigmfNames.Has(chosen.Name, SigmfNames.Collection)
            ? SigmfCollection.Open(chosen, archive, context)
            : SigmfSource.Open(chosen, archive, context);
    }

    /// <summary>The member at this path or, since layouts differ, the only one of this name.</summary>
    public InputFile? Find(string path) =>
        _members.FindLast(member => member.Name == path)
        ?? (_members.FindAll(member => DiskStore.SameName(member.Name, path)) is [InputFile only] ? only : null);

    private string Inner(InputFile member) => SigmfNames.Stem(member.Name[(_file.Name.Length + 1)..]);

    private void WarnOfRecordingsOutside(InputFile collection, Warnings warnings)
    {
        IEnumerable<string> listed = SigmfCollection.Members(collection, this).Select(member => member.Meta.Name);
        InputFile[] others =
            [.. _members.Where(member => SigmfNames.Has(member.Name, SigmfNames.Meta)).ExceptBy(listed, member => member.Name)];
        if (others.Length > 0)
        {
            warnings.Add(_file.Name, $"the collection {BadInput.Quote(Inner(collection))} is read. --recording chooses another "
                + $"recording: {BadInput.List(others.Select(Inner))}.");
        }
    }

    private InputFile Choose(string? recording)
    {
        List<InputFile> collections = _members.FindAll(member => SigmfNames.Has(member.Name, SigmfNames.Collection));
        List<InputFile> all = [.. collections, .. _members.Where(member => SigmfNames.Has(member.Name, SigmfNames.Meta))];
        List<InputFile> matches = recording is null
            ? (collections.Count > 0 ? collections : all)
            : all.FindAll(member => SigmfNames.Has('/' + Inner(member), '/' + SigmfNames.Stem(recording)));
        string problem = recording is null
            ? "the archive holds several recordings"
            : $"no single recording is named {BadInput.Quote(recording)}";
        return matches is [InputFile only] ? only
            : all.Count == 0 ? throw BadInput.In(_file.Name, "the archive holds no .sigmf-meta file. Unpack it first.")
            : throw BadInput.In(_file.Name, $"{problem}. Pass --recording with one of {BadInput.List(all.Select(Inner))}.");
    }

    private void ListZip()
    {
        using var zip = new ZipArchive(_file.Open());
        foreach ((int index, ZipArchiveEntry entry) in zip.Entries.Index())
        {
            Add(entry.FullName, entry.Length, isFile: true, () => ZipMemberStream.Open(_file, index));
        }
    }

    private void ListTar(Func<Stream> open)
    {
        using var stream = new TarListingStream(_file, open(), _cancellation);
        using var reader = new TarReader(stream);
        while (NextEntry(reader) is { } entry)
        {
            long offset = stream.CanSeek ? entry.DataOffset : stream.Position;
            if (stream.CanSeek && entry.Length > _file.Length - offset)
            {
                throw BadInput.In(
                    _file.Name, $"{BadInput.Quote(entry.Name)} claims {entry.Length} bytes: the archive is cut short.");
            }

            bool isFile =
                entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile;
            Add(entry.Name, entry.Length, isFile, () =>
            {
                Stream member = open();
                member.Skip(offset);
                return member;
            });
        }
    }

    private TarEntry? NextEntry(TarReader reader)
    {
        try
        {
            return reader.GetNextEntry();
        }
        catch (Exception error)
            when (error is FormatException or ArgumentException or InvalidOperationException or NotSupportedException)
        {
            throw BadInput.In(_file.Name, $"this is not a readable tar archive. {error.Message}", error);
        }
    }

    private void Add(string name, long length, bool isFile, Func<Stream> open)
    {
        BadInput.RefuseBomb(_file.Name, _file.Length, _unpackedBytes += (ulong)length);
        if (SigmfNames.LeavesFolder(name))
        {
            throw BadInput.In(_file.Name, $"the member {BadInput.Quote(name)} has a path that leaves the archive.");
        }

        if (++_entries > MaxMembers)
        {
            throw BadInput.In(_file.Name, $"the archive has more than {MaxMembers} members. Unpack it first.");
        }

        // macOS adds a "._" twin of each file.
        string path = string.Join('/', name.Split('/', '\\').Where(part => part != "."));
        if (isFile && !Path.GetFileName(path).StartsWith("._", StringComparison.Ordinal))
        {
            _members.Add(new($"{_file.Name}/{path}", length, open));
        }
    }
}

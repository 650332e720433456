using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>The SigMF metadata of a stream's files, on its way into a copy of the stream.</summary>
/// <param name="Collection">What the collection says, if the stream is one.</param>
/// <param name="Antennas">For each antenna, what its recording says.</param>
internal sealed record CarriedMetadata(SigmfNotes Collection, IReadOnlyList<SigmfNotes> Antennas)
{
    /// <summary>What goes into an output whose samples are the source's times <paramref name="scale"/>.</summary>
    public static CarriedMetadata? For(string output, IIqSource source, double scale, Warnings warnings)
    {
        bool hasRoom = IqFileKinds.FromName(output) is IqFileKind.Sigmf or IqFileKind.SigmfArchive or IqFileKind.SigmfCollection;
        Warnings reading = hasRoom ? warnings : new(null);
        IEnumerable<SigmfNotes> NotesOf(IIqSource part) => part switch
        {
            MergedSource merged => merged.Parts.SelectMany(NotesOf),
            SigmfSource sigmf => Enumerable.Repeat(
                RecordingCopy.Adapt(SigmfNotes.Of(sigmf, reading), sigmf, part == source, output, scale, reading),
                part.Info.Channels),
            _ => Enumerable.Repeat(SigmfNotes.None, part.Info.Channels),
        };

        SigmfObject? collection = (source as MergedSource)?.Collection;
        var carried = new CarriedMetadata(
            collection is null ? SigmfNotes.None : SigmfNotes.Of(collection.Value, reading), [.. NotesOf(source)]);
        if (!hasRoom && carried.Antennas.Any(notes => notes.Annotations.Count > 0 || notes.Captures.Any(each => each.Time != "")))
        {
            warnings.Add(output, "this format has no place for the input's times and annotations. SigMF keeps them.");
        }

        return hasRoom ? carried : null;
    }

    /// <summary>The notes of one recording of all the antennas.</summary>
    public SigmfNotes Merged(string output, Warnings warnings) =>
        SigmfNotes.Merge(output, [Collection, .. Antennas.Distinct()], warnings);

    /// <summary>What one recording of a collection carries.</summary>
    public CarriedMetadata ForAntenna(int antenna) => new(SigmfNotes.None, [Antennas[antenna]]);
}

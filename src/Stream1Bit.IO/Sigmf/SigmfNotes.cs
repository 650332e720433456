using System.Text.Json.Nodes;

namespace Stream1Bit.IO;

/// <summary>
/// What a recording's metadata says besides the layout of its samples, to be carried into a copy. Places are kept as positions,
/// because a copy of several recordings has only the samples that all of them have.
/// </summary>
internal sealed record SigmfNotes(
    IReadOnlyList<(string Key, string Json)> Global,
    IReadOnlyList<SigmfExtension> Extensions,
    IReadOnlyList<SigmfNotes.Capture> Captures,
    IReadOnlyList<SigmfNotes.Annotation> Annotations)
{
    private const string StartKey = "core:sample_start", TimeKey = "core:datetime";

    /// <summary>Where a capture starts. Its time, which holds only there, and its other keys are joined JSON text.</summary>
    internal readonly record struct Capture(long Position, double? Frequency, string Time, string Keys);

    /// <summary>The first position of an annotation and the one after its last. Its other keys are joined JSON text.</summary>
    internal readonly record struct Annotation(long Position, long? End, string Keys);

    public static SigmfNotes None { get; } = new([], [], [], []);

    /// <summary>The notes of a collection, which has only keys.</summary>
    public static SigmfNotes Of(SigmfObject keys, Warnings warnings) =>
        new([.. SigmfKeys.Of(keys, warnings)], SigmfExtension.In(keys), [], []);

    public static SigmfNotes Of(SigmfSource source, Warnings warnings)
    {
        var global = new SigmfObject(source.MetaPath, source.Global);
        var timeline = SigmfTimeline.Of(source.Segments);
        long offset = global.Count("core:offset") ?? 0;
        List<Capture> captures = [];
        foreach ((SigmfObject item, long index, _) in Placed(source.Root, "captures", offset, warnings))
        {
            ILookup<bool, (string Key, string)> keys = SigmfKeys.Of(item, warnings).ToLookup(entry => entry.Key == TimeKey);
            double? hertz =
                !source.IsRetuned && item.Number("core:frequency") is double own and >= -1e12 and <= 1e12 ? own : null;
            captures.Add(new(timeline.PositionOf(index), hertz, SigmfKeys.Join(keys[true]), SigmfKeys.Join(keys[false])));
        }

        IEnumerable<Annotation> annotations = Placed(source.Root, "annotations", offset, warnings).Select(note => new Annotation(
            timeline.PositionOf(note.Index),
            note.Count switch
            {
                null => null,
                0 => timeline.PositionOf(note.Index),
                long count => Math.Min(timeline.PositionOf(note.Index + count - 1), long.MaxValue - 1) + 1,
            },
            SigmfKeys.Join(SigmfKeys.Of(note.Item, warnings))));
        return Of(global, warnings) with { Captures = captures, Annotations = [.. annotations] };
    }

    /// <summary>The notes of recordings that become one. Where they disagree the first wins, with a warning.</summary>
    public static SigmfNotes Merge(string name, IReadOnlyList<SigmfNotes> parts, Warnings warnings)
    {
        (string Key, string Json)[] keys = [.. parts.SelectMany(part => part.Global).Distinct()];
        Capture[] captures = [.. parts.SelectMany(part => part.Captures).Distinct()];
        List<string> disputed = [.. keys.CountBy(entry => entry.Key).Where(key => key.Value > 1).Select(key => key.Key)];
        if (captures.CountBy(capture => capture.Position).Any(position => position.Value > 1))
        {
            disputed.Add("captures");
        }

        if (disputed.Count > 0)
        {
            warnings.Add(name, $"the inputs' metadata differs in {BadInput.List(disputed)}, and only the first is kept. "
                + $"A {SigmfNames.Collection} keeps each antenna's own.");
        }

        // An annotation that several antennas share is kept once, but one that a file repeats stays repeated.
        IEnumerable<Annotation> annotations = parts
            .SelectMany(part => part.Annotations.GroupBy(note => note).SelectMany(same => same.Index()))
            .Distinct()
            .Select(numbered => numbered.Item);
        return new(
            [.. keys.DistinctBy(entry => entry.Key)],
            [.. parts.SelectMany(part => part.Extensions).DistinctBy(extension => extension.Name)],
            [.. captures.DistinctBy(capture => capture.Position).OrderBy(capture => capture.Position)],
            [.. annotations.OrderBy(note => note.Position)]);
    }

    public JsonObject GlobalToJson()
    {
        var json = new JsonObject(Global.Select(entry => KeyValuePair.Create(entry.Key, JsonNode.Parse(entry.Json))));
        if (Extensions.Count > 0)
        {
            json[SigmfExtension.Key] = new JsonArray([.. Extensions.Select(extension => extension.ToJson())]);
        }

        return json;
    }

    /// <summary>The captures of a copy as JSON: one for each of its runs, and for each carried capture that it reaches.</summary>
    public IEnumerable<string> CapturesIn(SigmfTimeline copy, long samples, double? frequency)
    {
        IEnumerable<long> carried = Captures.Select(capture => copy.IndexOf(capture.Position)).Where(index => index < samples);
        var current = new Capture(-1, null, "", "");
        int next = 0;
        foreach (long index in copy.Starts.Union(carried).Order())
        {
            long position = copy.PositionOf(index);
            for (; next < Captures.Count && Captures[next].Position <= position; next++)
            {
                current = Captures[next];
                frequency = current.Frequency ?? frequency;
            }

            string tuning = frequency is null ? "" : Text.Of($", \"core:frequency\": {frequency}");
            string time = current.Position == position ? current.Time : "";
            yield return Text.Of($"{{\"{StartKey}\": {index}, \"core:global_index\": {position}{tuning}{time}{current.Keys}}}");
        }
    }

    /// <summary>The annotations of a copy as JSON.</summary>
    public IEnumerable<string> AnnotationsIn(SigmfTimeline copy) => Annotations.Select(note =>
    {
        long index = copy.IndexOf(note.Position);
        string count = note.End is long end ? Text.Of($", \"core:sample_count\": {copy.IndexOf(end) - index}") : "";
        return Text.Of($"{{\"{StartKey}\": {index}{count}{note.Keys}}}");
    });

    /// <summary>The items of a list in order, with their indices in the dataset. Some writers do not add the offset.</summary>
    private static IEnumerable<(SigmfObject Item, long Index, long? Count)> Placed(
        SigmfObject root, string list, long offset, Warnings warnings)
    {
        List<(SigmfObject Item, long Start, long? Count)> placed = [];
        void Try(Action read)
        {
            try
            {
                read();
            }
            catch (InvalidInputException)
            {
                warnings.Add(root.File, $"{list} without a usable {StartKey} or core:sample_count are not carried over.");
            }
        }

        void Place(SigmfObject item)
        {
            long? start = item.Count(StartKey) ?? (placed.Count == 0 && list == "captures" ? offset : null);
            placed.Add((item, start ?? throw BadInput.In(root.File, $"{StartKey} is missing."), item.Count("core:sample_count")));
        }

        Try(() => root.Items(list).ToList().ForEach(item => Try(() => Place(item))));
        long origin = placed.Exists(entry => entry.Start < offset) ? 0 : offset;
        return placed.OrderBy(entry => entry.Start).Select(entry => (entry.Item, entry.Start - origin, entry.Count));
    }
}

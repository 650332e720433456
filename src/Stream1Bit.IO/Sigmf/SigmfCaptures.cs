namespace Stream1Bit.IO;

/// <summary>Works out from a recording's captures where its samples lie in the dataset, and where in time.</summary>
internal static class SigmfCaptures
{
    /// <param name="Start">The first time index, counted in the dataset.</param>
    /// <param name="HeaderBytes">The bytes to skip before it.</param>
    /// <param name="GlobalIndex">Its index in the stream that was recorded, if given.</param>
    private readonly record struct Capture(long Start, long HeaderBytes, long? GlobalIndex);

    public static List<Segment> Locate(SigmfObject root, SigmfObject global, long datasetBytes, int frameBytes, Warnings warnings)
    {
        long trailing = global.Count("core:trailing_bytes") ?? 0;
        long end = datasetBytes - trailing;
        List<Capture> captures = Parse(root, global.Count("core:offset") ?? 0, warnings);
        if (end < captures[0].HeaderBytes)
        {
            throw BadInput.In(root.File, $"core:header_bytes ({captures[0].HeaderBytes}) and core:trailing_bytes ({trailing}) "
                + $"are more than the dataset's {datasetBytes} bytes.");
        }

        List<Segment> segments = [];
        long offset = 0, position = 0, rebase = 0, lost = 0, gaps = 0;
        for (int index = 0; index < captures.Count; index++)
        {
            Capture capture = captures[index];
            long wanted = index + 1 < captures.Count ? captures[index + 1].Start - capture.Start : long.MaxValue;
            offset = Math.Min(end, offset + capture.HeaderBytes);
            long jump = checked(capture.GlobalIndex + rebase - position) ?? 0;
            if (jump < 0)
            {
                warnings.Add(root.File, $"core:global_index goes backwards at sample {capture.Start}. Reading on without a gap.");
                (rebase, jump) = (checked(rebase - jump), 0);
            }

            bool isLast = wanted > (end - offset) / frameBytes;
            long count = isLast ? Segment.Covering(root.File, offset, end - offset, frameBytes, warnings).Count : wanted;
            segments.Add(new(offset, position + jump, count));
            (lost, gaps) = index > 0 && jump > 0 && count > 0 ? (lost + jump, gaps + 1) : (lost, gaps);
            (offset, position) = (offset + count * frameBytes, checked(position + jump + count));
            if (isLast)
            {
                break;
            }
        }

        if (segments.Count < captures.Count)
        {
            warnings.Add(root.File, $"a capture starts at sample {captures[segments.Count].Start}, after the dataset ends. "
                + "The dataset may be cut short.");
        }

        if (lost > 0)
        {
            warnings.Add(root.File, $"{lost} samples were lost while recording, in {gaps} {(gaps == 1 ? "gap" : "gaps")} "
                + "(core:global_index jumps).");
        }

        return segments;
    }

    /// <summary>The captures in order, the first at the dataset's first sample.</summary>
    private static List<Capture> Parse(SigmfObject root, long origin, Warnings warnings)
    {
        List<Capture> captures = [];
        foreach (SigmfObject item in root.Items("captures"))
        {
            long? start = item.Count("core:sample_start");
            long header = item.Count("core:header_bytes") ?? 0;
            long? globalIndex = item.Count("core:global_index");
            if (start is not null || captures.Count == 0)
            {
                captures.Add(new(start ?? origin, header, globalIndex));
            }
            else if (header > 0 || globalIndex is not null)
            {
                throw BadInput.In(root.File, "a capture after the first has no core:sample_start, so it cannot be placed.");
            }
        }

        if (captures.Exists(capture => capture.Start < origin))
        {
            warnings.Add(root.File, $"a capture starts before core:offset ({origin}), so indices are counted from 0 instead.");
            origin = 0;
        }

        long globalOrigin = captures.Exists(capture => capture.GlobalIndex < origin) ? 0 : origin;
        Capture Rebased(Capture capture) => new(capture.Start - origin, capture.HeaderBytes, capture.GlobalIndex - globalOrigin);
        captures = [.. captures.Select(Rebased).OrderBy(capture => capture.Start)];
        if (captures is not [{ Start: 0 }, ..])
        {
            // Samples before the first capture run straight into it.
            Capture first = captures.FirstOrDefault();
            captures.Insert(0, new(0, 0, first.GlobalIndex > first.Start ? first.GlobalIndex - first.Start : null));
        }

        return captures;
    }
}

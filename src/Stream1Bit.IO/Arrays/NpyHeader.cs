using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>The header of a NumPy <c>.npy</c> file. <c>Element</c> is null unless the entries are plain numbers.</summary>
internal sealed partial record NpyHeader(string Descr, ElementType? Element, bool FortranOrder, long[] Shape, int DataOffset)
{
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Leaves the stream at the first entry, having checked that the file is long enough for all of them.</summary>
    public static NpyHeader Read(string name, Stream stream, long fileLength)
    {
        byte[] start = stream.ReadBytes((int)Math.Min(8, fileLength));
        if (start.Length < 8 || !start.AsSpan().StartsWith(Magic) || start[6] is < 1 or > 3)
        {
            throw BadInput.In(name, "there is no NumPy header of version 1 to 3. Was it written with numpy.save?");
        }

        byte[] size = stream.ReadBytes(start[6] == 1 ? 2 : 4);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian([.. size, 0, 0]);
        string text = length <= ushort.MaxValue
            ? Encoding.Latin1.GetString(stream.ReadBytes((int)length))
            : throw BadInput.In(name, $"the NumPy header claims {length} bytes: the file is damaged.");
        Match descr = DescrPattern().Match(text), order = OrderPattern().Match(text), shape = ShapePattern().Match(text);
        if (!descr.Success || !order.Success || !shape.Success)
        {
            throw BadInput.In(name, $"the NumPy header {BadInput.Quote(text.Trim())} is damaged.");
        }

        var header = new NpyHeader(
            descr.Groups[1].Value,
            ParseElement(descr.Groups[1].Value),
            order.Groups[1].Value == "True",
            [.. shape.Groups[1].Captures.Select(digits => long.Parse(digits.Value, CultureInfo.InvariantCulture))],
            start.Length + size.Length + (int)length);
        long stored = fileLength - header.DataOffset;
        return ArrayShape.Entries(header.Shape) * header.Element?.Bytes > stored
            ? throw BadInput.In(name, $"the shape {ArrayShape.Show(header.Shape)} needs more than the {stored} bytes "
                + "in the file: it is cut short or damaged.")
            : header;
    }

    public ElementType RequireNumbers(string name) => Element ?? throw BadInput.In(
        name, $"the dtype {BadInput.Quote(Descr)} is not supported. Save a plain numeric array, not objects, records or text.");

    private static ElementType? ParseElement(string descr)
    {
        if (descr is not ['<' or '>' or '|' or '=', 'c' or 'f' or 'i' or 'u', ..]
            || !int.TryParse(descr.AsSpan(2), NumberStyles.None, CultureInfo.InvariantCulture, out int bytes))
        {
            return null;
        }

        ElementType element = descr[1] == 'c'
            ? new(NumberKind.Float, bytes / 2, descr[0] == '>', IsComplex: true)
            : new((NumberKind)descr[1], bytes, descr[0] == '>' && bytes > 1);
        return element.IsSupported && element.Bytes == bytes ? element : null;
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]?(\[[^\]]*\]|[^'"]*)""")]
    private static partial Regex DescrPattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderPattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*([0-9]{1,19})L?\s*,?){0,32}\s*\)""")]
    private static partial Regex ShapePattern();
}

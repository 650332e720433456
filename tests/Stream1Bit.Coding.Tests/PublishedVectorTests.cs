using System.Globalization;

namespace Stream1Bit.Coding.Tests;

/// <summary>Bits made by MATLAB's 5G Toolbox, python_5gtoolbox and Sionna.</summary>
public class PublishedVectorTests
{
    [SkippableFact]
    public void Crcs_match()
    {
        var crcs = new Dictionary<string, Crc> { ["CRC24A"] = Crc.Crc24A, ["CRC24B"] = Crc.Crc24B, ["CRC16"] = Crc.Crc16 };
        foreach (Row row in Read("crc.tsv"))
        {
            byte[] input = Bits.Parse(row["input"]);
            Assert.Equal(Convert.ToUInt32(row["parity"], 2), crcs[row["crc"]].Compute(Bits.Pack(input), input.Length));
        }
    }

    [SkippableFact]
    public void Segmentation_matches()
    {
        foreach (Row row in Read("segment.tsv"))
        {
            var cut = Segmentation.Of(PlainChain.Graph(row.Number("graph")), row.Number("b"));
            Assert.Equal((row.Number("blocks"), row.Number("z")), (cut.Blocks, cut.Code.Z));
            byte[] input = Bits.Pack(Bits.Parse(row["input"]));
            string[] expected = row["output"].Split(' ', ',', ';', '|');
            Assert.Equal(expected.Length, cut.Blocks);
            for (int i = 0; i < cut.Blocks; i++)
            {
                byte[] block = new byte[PackedBits.BytesFor(cut.BlockBits)];
                PackedBits.Copy(input, i * cut.SegmentBits, block, 0, cut.SegmentBits);
                if (cut.Blocks > 1)
                {
                    Crc.Crc24B.Append(block, cut.SegmentBits);
                }

                string bits = string.Concat(Bits.OfIndices(block, 8)[..cut.BlockBits]);
                Assert.Equal(expected[i], bits.PadRight(cut.Code.InformationBits, '-'));
            }
        }
    }

    [SkippableFact]
    public void Every_graph_and_lifting_size_encodes_alike()
    {
        Row[] rows = Read("encode.tsv");
        Assert.Equal(102, rows.Length);
        foreach (Row row in rows)
        {
            var code = LdpcCode.Of(PlainChain.Graph(row.Number("graph")), row.Number("z"));
            byte[] codeword = PlainChain.CheckedCodeword(code, Bits.Parse(row["input"]));
            Assert.Equal(Bits.Parse(row["output"]), codeword[code.PuncturedBits..]);
        }
    }

    [SkippableFact]
    public void Rate_matching_matches()
    {
        foreach (Row row in Read("rate-match.tsv"))
        {
            byte[] buffer = Bits.Parse(row["input"])[..row.Number("ncb")];
            int fillerStart = Math.Max(0, buffer.IndexOf(Bits.Filler)), fillers = buffer.Count(Bits.Filler);
            var matcher = new RateMatcher(
                buffer.Length, fillerStart, fillers, row.Number("k0"), row.Number("e"), row.Number("qm"));
            byte[] symbols = new byte[matcher.Symbols];
            matcher.Select((byte[])[.. buffer, .. new byte[Workspace.Slack]], symbols);
            Assert.Equal(Bits.Parse(row["output"]), Bits.OfIndices(symbols, row.Number("qm")));
        }
    }

    [SkippableTheory]
    [InlineData("transport-matlab.tsv")]
    [InlineData("transport-sionna.tsv")]
    public void Transport_blocks_match_and_decode(string file)
    {
        foreach (Row row in Read(file))
        {
            double rate = double.Parse(row["rate"], CultureInfo.InvariantCulture);
            var code = new TransportBlockCode(
                row.Number("a"), rate, row.Number("g"), row.Number("qm"), row.Number("layers"), row.Number("rv"));
            Assert.Equal((row.Number("graph"), row.Number("z")), (code.Graph, code.LiftingSize));
            Assert.Equal(row.Number("blocks"), code.Blocks);
            byte[] data = Convert.FromHexString(row["input_hex"]), symbols = new byte[code.Symbols];
            code.Encode(data, symbols);
            byte[] expected = Bits.OfIndices(Convert.FromHexString(row["output_hex"]), 8)[..code.CodedBits];
            Assert.True(expected.SequenceEqual(Bits.OfIndices(symbols, code.BitsPerSymbol)), $"Case {row["case"]} differs.");
            if (row.Number("rv") == 0)
            {
                byte[] decoded = new byte[code.DataBytes];
                Assert.True(code.Decode(Bits.CleanLlrs(symbols, code.BitsPerSymbol), decoded, 12).IsGood, row["case"]);
                Assert.Equal(data, decoded);
            }
        }
    }

    private static Row[] Read(string file)
    {
        string[][] lines = [.. File.ReadLines(TestData.ThirdParty("nr-ldpc", file)).Select(line => line.Split('\t'))];
        Assert.True(lines.Length > 1, $"{file} has no rows.");
        return [.. lines.Skip(1).Select(cells => new Row(lines[0], cells))];
    }

    private sealed class Row(string[] names, string[] cells)
    {
        public string this[string name] => cells[Array.IndexOf(names, name)];

        public int Number(string name) => int.Parse(this[name], CultureInfo.InvariantCulture);
    }
}

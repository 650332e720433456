namespace Stream1Bit.Coding.Tests;

/// <summary>The standard's definitions, a bit at a time.</summary>
internal static class PlainChain
{
    public static int[] Crc24BPowers { get; } = [24, 23, 6, 5, 1, 0];

    public static BaseGraph Graph(int number) => number == 1 ? BaseGraph.One : BaseGraph.Two;

    /// <summary>The remainder of long division by the polynomial with these powers, the highest first.</summary>
    public static byte[] Parity(byte[] bits, int[] powers)
    {
        byte[] rest = [.. bits, .. new byte[powers[0]]];
        for (int i = 0; i < bits.Length; i++)
        {
            byte leading = rest[i];
            foreach (int power in powers)
            {
                rest[i + powers[0] - power] ^= leading;
            }
        }

        return rest[bits.Length..];
    }

    /// <summary>The fast encoder's whole codeword, once H c = 0 has shown it to be the only one for this information.</summary>
    public static byte[] CheckedCodeword(LdpcCode code, byte[] information)
    {
        byte[] codeword = [.. information, .. new byte[code.CodewordBits - information.Length + Workspace.Slack]];
        code.Encoder.Complete(codeword, code.CodewordBits);
        Assert.Equal(information, codeword[..information.Length]);
        foreach (Edge[] edges in code.Rows)
        {
            for (int check = 0; check < code.Z; check++)
            {
                int sum = 0;
                foreach (Edge edge in edges)
                {
                    sum ^= codeword[(edge.Column * code.Z) + ((check + edge.Shift) % code.Z)];
                }

                Assert.True(sum == 0, "A parity check fails.");
            }
        }

        return codeword[..code.CodewordBits];
    }

    /// <summary>The place in the codeword of each bit sent (§5.4.2).</summary>
    public static int[] Places(
        LdpcCode code, int blockBits, int codedBits, int bitsPerSymbol, int version, int nRef = int.MaxValue)
    {
        int[] starts = code.Graph.Number == 1 ? [0, 17, 33, 56] : [0, 13, 25, 43];
        int length = Math.Min(code.CodewordBits - (2 * code.Z), nRef);
        int k0 = (int)Math.Floor(starts[version] * length / ((code.Graph.Number == 1 ? 66.0 : 50.0) * code.Z)) * code.Z;
        var taken = new List<int>();
        for (int k = k0; taken.Count < codedBits; k++)
        {
            int place = (2 * code.Z) + (k % length);
            if (place < blockBits || place >= code.InformationBits)
            {
                taken.Add(place);
            }
        }

        int symbols = codedBits / bitsPerSymbol;
        return [.. Enumerable.Range(0, codedBits).Select(i => taken[(i % bitsPerSymbol * symbols) + (i / bitsPerSymbol)])];
    }
}

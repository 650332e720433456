namespace Stream1Bit.Coding.Tests;

public class CrcTests
{
    [Fact]
    public void Each_is_long_division_by_the_standards_polynomial_at_any_length()
    {
        (Crc Crc, int[] Powers)[] crcs =
        [
            (Crc.Crc24A, [24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0]),
            (Crc.Crc24B, PlainChain.Crc24BPowers),
            (Crc.Crc24C, [24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0]),
            (Crc.Crc16, [16, 12, 5, 0]),
            (Crc.Crc11, [11, 10, 9, 5, 0]),
            (Crc.Crc6, [6, 5, 0]),
        ];
        byte[] bits = Bits.Random(new Random(1), 300), packed = Bits.Pack(bits);
        foreach ((Crc crc, int[] powers) in crcs)
        {
            Assert.Equal(powers[0], crc.Bits);
            Assert.Equal(crc.Compute(packed, 8 * packed.Length), crc.Compute(packed));
            for (int count = 0; count <= bits.Length; count++)
            {
                string parity = string.Concat(PlainChain.Parity(bits[..count], powers));
                Assert.Equal(Convert.ToUInt32(parity, 2), crc.Compute(packed, count));
            }
        }
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(17)]
    public void A_count_outside_the_data_is_refused(int bitCount) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Crc.Crc16.Compute([1, 2], bitCount));
}

using System.Text;
using Stream1Bit.IO;

namespace Stream1Bit.Tests.IO;

public sealed class FadeSizeTests : FadeLogs
{
    /// <summary>A row's numbers take 16 bytes, its line 4, its transmit level 8, and its text at most 30.</summary>
    [Theory]
    [InlineData("time_s,attenuation_db\n", false)]
    [InlineData("time_s,attenuation_db\n\"", false)]
    [InlineData("time,tsl,rsl\n", true)]
    public void A_further_row_allocates_little_more_than_its_text_and_its_numbers(string head, bool isLevel)
    {
        long Allocated(int rows)
        {
            var text = new StringBuilder(head);
            for (int row = 0; row < rows; row++)
            {
                text.Append(isLevel ? Text.Of($"{Minute(row):s},11,-4{row % 10}.5\n") : Text.Of($"{row},{row % 20}.25\n"));
            }

            string path = Write(text.ToString());
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(rows, FadeFile.Read(path).Rows.Count);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // From here on, the quantiles are of a sample of the same size.
        const int Rows = (1 << 18) - 1;
        long small = Allocated(Rows);
        Assert.InRange((Allocated(2 * Rows) - small) / Rows, 16, 64);
    }

    [Fact]
    public void A_stray_quotation_mark_swallows_no_rows()
    {
        string rows = string.Join('\n', Enumerable.Range(1, 40_000).Select(row => $"{row},2,"));
        Assert.Equal(40_001, Read($"time_s,fade,note\n0,1,\"6 inches\n{rows}dish of 24\"\n").Count);
        Assert.Contains("line 2 has a quotation mark that is not closed", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("1,", "line 3 is longer than 256 KiB")]
    [InlineData("\"a long\nnote\",", "the row at line 3 is too long")]
    public void A_row_without_end_is_refused(string cell, string cause) =>
        Assert.Contains(cause, Refusal("time_s,fade\n0,1\n" + string.Concat(Enumerable.Repeat(cell, 2_500_000))));
}

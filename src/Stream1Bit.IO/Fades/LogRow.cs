namespace Stream1Bit.IO;

/// <summary>A cell of a log, which knows where it stands.</summary>
internal readonly record struct LogCell(string File, int Line, string Value)
{
    public InvalidInputException Refuse(string cause) => BadInput.In(File, Say(cause));

    public string Say(string cause) => Text.Of($"line {Line}: {BadInput.Quote(Value)} {cause}");
}

/// <summary>A copy of a row of a log that is not empty.</summary>
internal sealed record LogRow(string File, int Line, string[] Cells, bool IsComment)
{
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public int Values => Cells.Count(LogTimes.IsTime);

    public bool IsData => !IsComment && Values >= 2;

    public LogCell Whole => new(File, Line, string.Join(" | ", Cells));

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

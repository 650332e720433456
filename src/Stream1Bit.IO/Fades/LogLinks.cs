namespace Stream1Bit.IO;

/// <summary>Picks one link's rows from a log that has a column to say which link each row is of.</summary>
internal sealed class LogLinks
{
    private readonly List<(int Column, string Name)> _chosen = [];

    public LogLinks(LogTable table, FadeColumns columns, Action<string> tell)
    {
        LogColumn[] labels =
            [.. columns.All.Where(column => column != columns.Date && MayName(column)).Except([columns.Time, columns.Reading])];
        string wanted = columns.Link?.Trim() ?? "";
        Census[] counts = Survey(table, columns.Time, labels, wanted);
        while (wanted.Length > 0)
        {
            Census found = counts
                .Where(count => count.Match is not null && !_chosen.Exists(each => each.Column == count.Column.Index))
                .MaxBy(count => (count.NamesLinks, count.Match!.Length))
                ?? throw BadInput.In(table.File, $"there is no link {BadInput.Quote(wanted)} for --fade-link."
                    + string.Concat(counts.Where(count => count.NamesLinks).Take(1).Select(count => $" {count}.")));
            _chosen.Add((found.Column.Index, found.Match!));
            wanted = wanted[found.Match!.Length..].TrimStart(',', ' ');
            counts = Survey(table, columns.Time, labels, wanted);
        }

        if (Array.Find(counts, count => count.NamesLinks) is { } several)
        {
            string example = BadInput.Quote(string.Join(',', _chosen.Select(each => each.Name).Append(several.Names.First())));
            throw BadInput.In(table.File, $"the log has several links: {several}. Choose one, as in --fade-link {example}.");
        }

        if (Array.Find(counts, count => count.TakesTurns) is { } suspect)
        {
            tell($"{suspect} in turn, yet all rows are played as one link. If these are links, choose one with --fade-link.");
        }

        Labels = [.. counts.Where(count => count.Names.Count == 1).Select(count => count.Names.First())];
    }

    /// <summary>What all the link's rows say. In an export of one series, that is where its name stands.</summary>
    public string[] Labels { get; }

    public bool Includes(LogReader row)
    {
        foreach ((int column, string name) in _chosen)
        {
            if (!row[column].SequenceEqual(name))
            {
                return false;
            }
        }

        return true;
    }

    private static bool MayName(LogColumn column) => ColumnNames.IsLabel(column.Name) || column.HoldsText
        || (column.Role == ColumnRole.Unknown && column.Unit.Kind == UnitKind.None
            && column.Sample.All(cell => cell.All(char.IsDigit)));

    private Census[] Survey(LogTable table, LogColumn time, LogColumn[] labels, string wanted)
    {
        Census[] counts = [.. labels.Select(column => new Census(column, wanted))];
        string? first = null, previous = null;
        table.Scan(row =>
        {
            ReadOnlySpan<char> now = row[time.Index];
            if (Includes(row) && !LogReadings.IsNote(now) && !now.IsEmpty)
            {
                bool isSameTime = previous is not null && now.SequenceEqual(previous);
                bool restarts = !isSameTime && first is not null && now.SequenceEqual(first);
                previous = isSameTime ? previous : now.ToString();
                first ??= previous;
                foreach (Census count in counts)
                {
                    count.Add(row[count.Column.Index], isSameTime, restarts);
                }
            }

            return counts.Length > 0;
        });
        return counts;
    }

    /// <summary>How one column's cells change from row to row.</summary>
    private sealed class Census(LogColumn column, string wanted)
    {
        private const int MostNames = 10_000;

        private static readonly string[] States = ["0", "1", "up", "down", "Up", "Down", "UP", "DOWN", "ok", "OK", "on", "off"];

        private readonly bool _isLink = ColumnNames.IsLink(column.Name);
        private string? _last;
        private int _rows, _changes, _changesInPlace, _repeats, _restarts;

        public LogColumn Column => column;

        public HashSet<string> Names { get; } = [];

        /// <summary>The cell that is the wanted link, or the part of it before a comma.</summary>
        public string? Match { get; private set; }

        /// <summary>
        /// A column of another name, which might hold a status or a counter, must show it: by taking turns from row to row,
        /// or by changing where the times start again.
        /// </summary>
        public bool NamesLinks => Names.Count > 1 && ((_isLink && !Names.IsSubsetOf(States)) || (Recurs && _repeats == 0
            && (_restarts > 0 || (TakesTurns && (3 * _changesInPlace >= _rows || ColumnNames.IsLabel(column.Name))))));

        public bool TakesTurns => Recurs && 3 * _changes > 2 * _rows;

        private bool Recurs => Names.Count is > 1 and < MostNames && 2 * Names.Count <= _rows;

        public void Add(ReadOnlySpan<char> cell, bool isSameTime, bool restarts)
        {
            _rows++;
            cell = LogNumbers.IsError(cell) ? [] : cell;
            if (cell.IsEmpty || (_last is not null && cell.SequenceEqual(_last)))
            {
                _repeats += isSameTime && !cell.IsEmpty ? 1 : 0;
                return;
            }

            _changes++;
            _changesInPlace += isSameTime ? 1 : 0;
            _restarts += restarts ? 1 : 0;
            if (!Names.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out _last))
            {
                _last = cell.ToString();
                if (Names.Count < MostNames)
                {
                    Names.Add(_last);
                }

                bool isWanted = wanted.StartsWith(_last, StringComparison.OrdinalIgnoreCase)
                    && wanted[_last.Length..] is "" or [',', ..];
                Match = isWanted && (Match is null || _last.Length > Match.Length || _last == wanted) ? _last : Match;
            }
        }

        public override string ToString() => $"{column} has {BadInput.List(Names)}";
    }
}

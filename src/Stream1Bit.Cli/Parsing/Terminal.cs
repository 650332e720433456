using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.Cli;

/// <summary>Where a command's text goes. File names and metadata pass through here, so control characters do not.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Err)
{
    /// <summary>Whether <see cref="Out"/> is a screen that can be redrawn.</summary>
    public bool IsInteractive { get; init; }

    /// <summary>Whether the process ends with the command, so that process-wide state may be shut down.</summary>
    public bool OwnsProcess { get; init; }

    /// <summary>Takes warnings in place of <see cref="Err"/> while a live view has the screen.</summary>
    public Action<string>? WarningOverlay { get; set; }

    /// <summary>The width of a screen that is not the process's own. Null is no screen.</summary>
    public int? Columns { get; init; }

    private bool IsJson { get; init; }

    /// <summary>Replaces what could move the cursor, change colours or reorder text.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) || char.GetUnicodeCategory(c) == UnicodeCategory.Format ? '?' : c));

    /// <summary>This terminal with standard output kept clear for JSON or data, if the arguments put either there.</summary>
    public Terminal For(Arguments arguments)
    {
        Terminal terminal = arguments.Has(Flag.Json) ? this with { IsJson = true, IsInteractive = false } : this;
        int piped = arguments.Outputs.Count(path => path == "-");
        Require.That(piped < 2, $"Only one output can be -, standard output.");
        return piped > 0 ? terminal.WithDataOnOutput() : terminal;
    }

    public Terminal WithDataOnOutput()
    {
        Require.That(!IsJson, $"{Flag.Json} and an output of - both need standard output. Write one to a file.");
        return this with { Out = Err, IsInteractive = false };
    }

    public void Progress(string line) => (IsJson ? Err : Out).WriteLine(Printable(line));

    /// <summary>Prints a command's result: the object with <c>--json</c>, else the lines.</summary>
    public void Report(JsonObject json, IEnumerable<string> lines) => Out.WriteLine(IsJson
        ? json.ToJsonString(new JsonSerializerOptions { WriteIndented = true })
        : Fit(Out, lines, Wrapping.Figures));

    public void Warn(string message) =>
        (WarningOverlay ?? (text => Err.WriteLine(Fit(Err, ["warning: " + text], Wrapping.Prose))))(message);

    public void Error(string message) => Err.WriteLine(Fit(Err, ["error: " + message.ReplaceLineEndings(" ")], Wrapping.Prose));

    /// <summary>Only a screen gets its lines wrapped: a script that reads a pipe or a file expects each one whole.</summary>
    private string Fit(TextWriter writer, IEnumerable<string> lines, Func<string, int, IEnumerable<string>> wrap)
    {
        bool isConsole = OwnsProcess && !(writer == Err ? Console.IsErrorRedirected : Console.IsOutputRedirected);
        int? columns = isConsole ? Console.WindowWidth : Columns;
        return string.Join(
            Environment.NewLine, lines.Select(Printable).SelectMany(line => columns > 0 ? wrap(line, columns.Value) : [line]));
    }
}

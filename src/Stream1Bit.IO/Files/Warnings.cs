using System.Runtime.CompilerServices;

namespace Stream1Bit.IO;

/// <summary>Passes on the first warning of each kind. A kind is the line of code that raises it.</summary>
internal sealed class Warnings(Action<string>? warn)
{
    private readonly HashSet<(string, int)> _raised = [];

    public void Add(string file, string message, [CallerFilePath] string source = "", [CallerLineNumber] int line = 0)
    {
        if (_raised.Add((source, line)))
        {
            warn?.Invoke($"{file}: {message}");
        }
    }
}

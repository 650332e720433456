using System.Text;

namespace Stream1Bit.Sweeps;

/// <summary>Splits text into words by a POSIX shell's rules for quotes and backslashes. Nothing is expanded.</summary>
internal static class ShellWords
{
    private const char Unquoted = '\0';

    public static List<string> Split(string flag, string text)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char quote = Unquoted;
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i];
            if (c == '\\' && i + 1 < text.Length && CanEscape(quote, text[i + 1]))
            {
                // A backslash at the end of a line only joins it to the next.
                word = text[++i] == '\n' ? word : (word ?? new()).Append(text[i]);
            }
            else if (quote == Unquoted ? c is '\'' or '"' : c == quote)
            {
                (word, quote) = (word ?? new(), quote == Unquoted ? c : Unquoted);
            }
            else if (quote == Unquoted && c is ' ' or '\t' or '\n' or '\r')
            {
                EndWord();
            }
            else
            {
                word = (word ?? new()).Append(c);
            }
        }

        Require.That(quote == Unquoted, $"{flag} has an unclosed quote ({quote}) in: {text}");
        EndWord();
        return words;

        void EndWord()
        {
            if (word is not null)
            {
                words.Add(word.ToString());
            }

            word = null;
        }
    }

    private static bool CanEscape(char quote, char next) =>
        quote == Unquoted || (quote == '"' && next is '$' or '`' or '"' or '\\' or '\n');
}

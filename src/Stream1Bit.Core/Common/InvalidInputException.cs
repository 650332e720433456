namespace Stream1Bit;

/// <summary>An option or a file is unusable. The message gives the value, the cause and the way out.</summary>
public sealed class InvalidInputException : Exception
{
    /// <summary>Creates the exception with a message fit to show to a user.</summary>
    public InvalidInputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }

    internal bool IsOfCombination { get; init; }
}

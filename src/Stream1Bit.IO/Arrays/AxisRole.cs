namespace Stream1Bit.IO;

/// <summary>What an axis of an array counts. One of length 1 that is dropped is a stack of one.</summary>
internal enum AxisRole
{
    Stack,
    Row,
    Column,

    /// <summary>The real part, then the imaginary.</summary>
    Parts,

    /// <summary>A stack in all but name, since the link is narrowband.</summary>
    Subcarrier,
}

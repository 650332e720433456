namespace Stream1Bit;

/// <summary>The parts of its mode that a link chooses by itself. A link that adapts is always coded.</summary>
[Flags]
public enum Adaptation
{
    /// <summary>The mode is fixed.</summary>
    None = 0,

    /// <summary>The number of streams.</summary>
    Streams = 1,

    /// <summary>The alphabet.</summary>
    Modulation = 2,

    /// <summary>The code's rate.</summary>
    CodeRate = 4,

    /// <summary>All three.</summary>
    All = Streams | Modulation | CodeRate,
}

namespace Stream1Bit;

/// <summary>What a <see cref="Frame"/> keeps besides its labels. Each costs time, so it is kept only on request.</summary>
[Flags]
public enum FrameContents
{
    /// <summary>Labels alone.</summary>
    None = 0,

    /// <summary><see cref="Frame.Received"/>.</summary>
    Received = 1,

    /// <summary><see cref="Frame.Transmitted"/>.</summary>
    Transmitted = 2,

    /// <summary><see cref="Frame.Estimates"/>.</summary>
    Estimates = 4,

    /// <summary><see cref="Frame.Llrs"/>.</summary>
    Llrs = 8,
}

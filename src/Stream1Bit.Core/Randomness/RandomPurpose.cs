namespace Stream1Bit;

/// <summary>Keeps the uses of one seed independent. Recordings depend on these numbers: never change one.</summary>
internal enum RandomPurpose : uint
{
    Bits = 1,
    Dither = 2,
    Noise = 3,
    Channel = 4,
    Scrambler = 5,
    Pilots = 6,
    Tuning = 7,
    BlockData = 8,
    BlockScrambler = 9,
}

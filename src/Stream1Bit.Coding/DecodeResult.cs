namespace Stream1Bit.Coding;

/// <summary>How the decoding of a block went.</summary>
/// <param name="IsGood">
/// Parity and CRC hold, and the LLRs left no bit undecided. After the last iteration up to Z / 96 parity checks may fail.
/// </param>
/// <param name="Iterations">
/// The iterations of the last attempt. For a transport block, the most that any of its code blocks used.
/// </param>
public readonly record struct DecodeResult(bool IsGood, int Iterations);

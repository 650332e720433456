namespace Stream1Bit.Coding;

/// <summary>One try at decoding a block: how its LLRs become bytes, and which check rule they meet.</summary>
/// <param name="Gain">Steps per unit of an LLR.</param>
/// <param name="KeepsSigns">Whether an LLR that would round to 0 gets one step instead.</param>
/// <param name="UsesThreeMinima">Whether iterations after the first take <see cref="ThreeMinima"/>.</param>
internal readonly record struct Attempt(float Gain, bool KeepsSigns, bool UsesThreeMinima = false);

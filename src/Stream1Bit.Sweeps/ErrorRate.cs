namespace Stream1Bit.Sweeps;

/// <summary>An error rate averaged over channels, and how well it is known.</summary>
/// <param name="Mean">Errors over trials.</param>
/// <param name="StandardError">From the spread between channels. Null when there is only one.</param>
/// <param name="Low">The lower end of a 95% interval.</param>
/// <param name="High">Its upper end, which is above 0 even when there were no errors.</param>
public readonly record struct ErrorRate(double Mean, double? StandardError, double Low, double High);

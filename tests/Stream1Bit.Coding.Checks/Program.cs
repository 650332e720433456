using Stream1Bit.Coding.Checks;

// The measurements of docs/ldpc.md, which are too long for the tests. Each runs on one thread.
var checks = new Dictionary<string, Action>
{
    ["bler"] = ErrorRates.AgainstPeers,
    ["oracle"] = ErrorRates.AgainstOracle,
    ["llrs"] = ErrorRates.WithDistortedLlrs,
    ["mixtures"] = ErrorRates.WithMixedLlrs,
    ["undetected"] = ErrorRates.Undetected,
    ["decoder"] = Speeds.Decoder,
    ["chain"] = Speeds.Chain,
};

if (args.FirstOrDefault(name => !checks.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine($"There is no check '{unknown}'. Name any of {string.Join(", ", checks.Keys)}, or none for all.");
    return 2;
}

foreach (string name in args.Length > 0 ? args : [.. checks.Keys])
{
    checks[name]();
    Console.WriteLine();
}

return 0;

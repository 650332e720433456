using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>Writes the first detector's output.</summary>
internal sealed class DecisionOutput : IFeature
{
    private static readonly Flag Symbols = new("symbols-out", "FILE", "Write the labels as uint8 .npy, [vectors, streams]")
    {
        IsOutput = true,
    };
    private static readonly Flag Bits = new("bits-out", "FILE", "Write the bits, packed into bytes") { IsOutput = true };
    private static readonly Flag Llrs = new("llr-out", "FILE", "Write max-log LLRs as float32 .npy, clipped at ±20")
    {
        IsOutput = true,
    };
    private static readonly Flag LlrSign =
        new("llr-sign", "NAME", "aff3ct for ln P(0)/P(1), or sionna for the opposite [default: aff3ct]");

    public IReadOnlyList<Flag> Flags => [Symbols, Bits, Llrs, LlrSign];

    /// <summary>Warns of an output whose name promises another format than the one that it gets.</summary>
    public static void WarnOfNames(Arguments arguments, Terminal terminal)
    {
        foreach (Flag flag in (Flag[])[Symbols, Bits, Llrs])
        {
            if (arguments[flag] is not { } path || path == "-" || FileStatus.Of(path).IsSpecial)
            {
                continue;
            }

            bool namedNumpy = IqFileKinds.FromName(path) == IqFileKind.Npy;
            if (flag != Bits && !namedNumpy)
            {
                terminal.Warn(
                    $"{path}: {flag} writes a NumPy file, whatever its name. Read it with numpy.load, or end the name in .npy.");
            }
            else if (flag == Bits && (namedNumpy || Path.GetExtension(path).ToLowerInvariant() is ".npz" or ".csv" or ".mat"))
            {
                terminal.Warn(
                    $"{path}: {flag} writes bare bytes, eight bits to each, whatever the name. {Symbols} writes NumPy.");
            }
        }
    }

    public void Wire(LiveSession session)
    {
        (Arguments arguments, LinkOptions link) = (session.Arguments, session.Link);
        session.RequireBitsFor(Flags);
        arguments.RequireFor(Llrs, LlrSign);
        Flag? given = Array.Find([Symbols, Bits, Llrs], arguments.Has);
        Require.That(
            given is null || (link.Adapt & (Adaptation.Streams | Adaptation.Modulation)) == 0,
            $"{given} has rows of one size, which --adapt would change. Give --streams and --modulation, or use --record.");
        Flag? piped = Array.Find([Symbols, Llrs], flag => arguments[flag] == "-");
        Require.That(piped is null, $"{piped} writes .npy, which cannot go to a pipe. Name a file, or use {Bits} -.");
        WarnOfNames(arguments, session.Terminal);
        bool force = session.Overwrites;
        if (arguments[Symbols] is { } symbols)
        {
            session.AddSink([symbols], () => new SymbolSink(symbols, link, force));
        }

        if (arguments[Bits] is { } bits)
        {
            session.AddSink([bits], () => new BitSink(bits, link, force));
        }

        if (arguments[Llrs] is { } llrs)
        {
            int sign = arguments.Choice(LlrSign, "aff3ct", "sionna") == "sionna" ? -1 : 1;
            session.AddSink([llrs], () => new LlrSink(llrs, link, sign, force));
        }
    }
}

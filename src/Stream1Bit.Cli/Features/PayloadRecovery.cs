namespace Stream1Bit.Cli;

/// <summary>Recovers the file that a coded link carried, from its samples.</summary>
internal sealed class PayloadRecovery : IFeature
{
    private static readonly Flag Out = new("payload-out", "FILE", "Write the file that a coded link carried") { IsOutput = true };

    private FileArrival? _arrival;

    public IReadOnlyList<Flag> Flags => [Out];

    public void Open(LiveSession session) => session.HasUserData = session.Arguments.Has(Out);

    public void Wire(LiveSession session)
    {
        if (session.Arguments[Out] is { } path)
        {
            Require.That(
                session.Link.IsCoded, $"{Out} needs the link's --code-rate: only a coded link says how long its file is.");

            // Samples that never end would otherwise keep the command from ending.
            bool isEndless = session.Samples!.Info.Samples is null || session.Reopen is not null;
            _arrival = new(session, path, isEndless ? session.End : null);
        }
    }

    public void Report(Report report) => _arrival?.Report(report, "Check that the link's settings are the transmitter's.");
}

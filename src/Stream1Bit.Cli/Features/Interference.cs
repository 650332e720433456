using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>Adds a recording at an emulated link's receiver.</summary>
internal sealed class Interference : IFeature
{
    private static readonly Flag Signal =
        new("interferer", "IQ", "Add this recording, looped, at the receiver") { IsInput = true };
    private static readonly Flag InrDb =
        new("inr-db", "DB", "The interferer's power on each antenna, over the noise's [default: 0]");
    private static readonly Flag Angle =
        new("interferer-angle-deg", "DEG", "The interferer's direction, from broadside [default: 0]");

    public IReadOnlyList<Flag> Flags => [Signal, InrDb, Angle];

    public void Open(LiveSession session) => session.Arguments.RequireFor(Signal, InrDb, Angle);

    public void Wire(LiveSession session)
    {
        if (session.Arguments[Signal] is { } path)
        {
            double inrDb = session.Arguments.Number(InrDb) ?? 0, angle = session.Arguments.Number(Angle) ?? 0;
            var interferer = new Interferer(session.OpenIq([path]), inrDb, angle, session.Stop);
            session.Link = session.Link with { ReceiveStages = [session.Own(interferer)] };
        }
    }
}

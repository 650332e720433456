using System.Net;

namespace Stream1Bit.Dashboard;

/// <summary>Where a <see cref="LinkDashboard"/> listens, and who may steer the link through it.</summary>
public sealed record DashboardOptions
{
    /// <summary>The TCP port, or 0 for any free one.</summary>
    public int Port { get; init; } = 8151;

    /// <summary>The address to bind. On any but 127.0.0.1 and ::1, control needs a token.</summary>
    public IPAddress BindAddress { get; init; } = IPAddress.Loopback;

    /// <summary>What control requests must present. If one is needed and none is given, a random one is made.</summary>
    public string? Token { get; init; }

    /// <summary>A name for the link, such as the file being decoded. The page shows it as text.</summary>
    public string? Title { get; init; }

    internal void Validate()
    {
        Require.InRange("--dashboard", Port, 0, IPEndPoint.MaxPort);
        Require.That(
            Token is null || (Token.Length > 0 && Token.All(c => c is > ' ' and <= '~')),
            $"--dashboard-token must be printable ASCII, with no spaces.");
    }
}

using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Stream1Bit.Dashboard;

/// <summary>Keeps other web sites, and other machines without the token, from steering the link.</summary>
internal sealed class AccessRules(DashboardOptions options)
{
    private readonly bool _isLocal = IsLocal(options.BindAddress);

    public string? Token { get; } =
        options.Token ?? (IsLocal(options.BindAddress) ? null : RandomNumberGenerator.GetHexString(32, lowercase: true));

    /// <summary>Browsers name the page behind a request. Other clients send no origin.</summary>
    public static bool IsSameOrigin(HttpRequest request) => request.Headers.Origin.Count == 0
        || string.Equals(request.Headers.Origin, $"http://{request.Host.Value}", StringComparison.OrdinalIgnoreCase);

    /// <summary>A site can point a name of its own at this machine, but not an IP address or a name of ours.</summary>
    public bool IsKnownHost(HttpRequest request) => IPAddress.TryParse(request.Host.Host, out _)
        || Quantity.IsWord(request.Host.Host, "localhost")
        || (!_isLocal && Quantity.IsWord(request.Host.Host, Dns.GetHostName()))
        || PresentsToken(request);

    public bool MayControl(HttpRequest request) => Token is null || PresentsToken(request);

    private static bool IsLocal(IPAddress address) =>
        address.Equals(IPAddress.Loopback) || address.Equals(IPAddress.IPv6Loopback);

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    /// <summary>Digests have one length, so the time taken does not give away the token's either.</summary>
    private bool PresentsToken(HttpRequest request) => Token is not null
        && CryptographicOperations.FixedTimeEquals(Digest(request.Headers.Authorization.ToString()), Digest("Bearer " + Token));
}

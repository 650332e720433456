using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace Stream1Bit.Dashboard;

/// <summary>Kestrel without a host, so that it takes over no signals, and no environment variable moves its address.</summary>
internal sealed class WebServer : IHttpApplication<HttpContext>, IAsyncDisposable
{
    private const int MostConnections = 100, LargestBody = 4096;

    private static readonly TimeSpan ShutdownGrace = TimeSpan.FromMilliseconds(250);

    private readonly KestrelServer _kestrel;
    private readonly RequestDelegate _serve;
    private ListenOptions _listening = null!;

    public WebServer(IPEndPoint endpoint, RequestDelegate serve)
    {
        var options = new KestrelServerOptions { AddServerHeader = false };
        (options.Limits.MaxConcurrentConnections, options.Limits.MaxRequestBodySize) = (MostConnections, LargestBody);
        options.Listen(endpoint, listening => (_listening = listening).Protocols = HttpProtocols.Http1);
        var sockets = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        (_kestrel, _serve) = (new(Options.Create(options), sockets, NullLoggerFactory.Instance), serve);
    }

    /// <summary>Where to point a browser. A wildcard address is no destination, so loopback stands for it.</summary>
    public Uri Address
    {
        get
        {
            IPEndPoint bound = _listening.IPEndPoint!;
            bool isWildcard = bound.Address.Equals(IPAddress.Any) || bound.Address.Equals(IPAddress.IPv6Any);
            return new($"http://{new IPEndPoint(isWildcard ? IPAddress.Loopback : bound.Address, bound.Port)}/");
        }
    }

    public async Task StartAsync()
    {
        try
        {
            await _kestrel.StartAsync(this, CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            _kestrel.Dispose();
            throw new InvalidInputException($"The dashboard cannot listen on {_listening.IPEndPoint}: " + (
                error.InnerException is AddressInUseException
                    ? "the port is in use. Choose another, or --dashboard 0 for any free one."
                    : $"{error.Message}. Choose another port, or one of this machine's addresses."));
        }
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public Task ProcessRequestAsync(HttpContext context) => _serve(context);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
        // A context holds nothing of ours.
    }

    public async ValueTask DisposeAsync()
    {
        using var grace = new CancellationTokenSource(ShutdownGrace);
        await _kestrel.StopAsync(grace.Token).ConfigureAwait(false);
        _kestrel.Dispose();
    }
}

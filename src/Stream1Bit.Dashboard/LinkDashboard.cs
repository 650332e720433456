using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Dashboard;

/// <summary>
/// Serves a link's web page, <c>/metrics</c> and <c>/api/snapshot</c> until it is disposed, and publishes its
/// <see cref="LinkMetrics"/>. The page's constellations need <see cref="RunOptions.SampleSymbols"/>.
/// </summary>
/// <example>
/// <code>
/// Link link = Link.Emulate(new LinkOptions(), new RunOptions { SampleSymbols = true });
/// await using LinkDashboard dashboard = await LinkDashboard.StartAsync(link);
/// Console.WriteLine(dashboard.Address);
/// await link.RunAsync();
/// </code>
/// </example>
public sealed class LinkDashboard : IAsyncDisposable
{
    private readonly DashboardOptions _options;
    private readonly AccessRules _access;
    private readonly WebServer _server;
    private volatile Routes? _routes;

    private LinkDashboard(DashboardOptions options)
    {
        (_options, _access) = (options, new(options));
        _server = new(new IPEndPoint(options.BindAddress, options.Port), ServeAsync);
    }

    /// <summary>The page's address, with the port that was bound.</summary>
    public Uri Address => _server.Address;

    /// <summary>What control needs, or null. The page takes it from <c>#token=</c> after its address.</summary>
    public string? Token => _access.Token;

    /// <summary>Starts serving. Throws <see cref="InvalidInputException"/> if the port or the address cannot be had.</summary>
    public static async Task<LinkDashboard> StartAsync(Link link, DashboardOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(link);
        LinkDashboard dashboard = await ListenAsync(options ?? new()).ConfigureAwait(false);
        dashboard.Watch(link, LinkSetting.ToJson(link.Options));
        return dashboard;
    }

    /// <summary>Stops serving and frees the port. The link runs on.</summary>
    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync().ConfigureAwait(false);
        _routes?.Dispose();
    }

    /// <summary>Takes the port before there is a link, so that a command can fail before it creates its files.</summary>
    internal static async Task<LinkDashboard> ListenAsync(DashboardOptions options)
    {
        options.Validate();
        var dashboard = new LinkDashboard(options);
        await dashboard._server.StartAsync().ConfigureAwait(false);
        return dashboard;
    }

    internal void Watch(Link link, JsonObject settings) => _routes = new(link, settings, _options.Title, _access);

    private Task ServeAsync(HttpContext context) => _routes?.ServeAsync(context)
        ?? Reply.ErrorAsync(context, StatusCodes.Status503ServiceUnavailable, "The link is starting.");
}

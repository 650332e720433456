using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Stream1Bit.Pipeline;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Stream1Bit.Dashboard;

/// <summary>Answers requests about one link. Pages poll, so nothing is ever queued for one that has stalled.</summary>
internal sealed class Routes : IDisposable
{
    private const int MostWaitingChanges = 16;

    private readonly Link _link;
    private readonly string _settings, _runId = Guid.NewGuid().ToString("N");
    private readonly string? _title;
    private readonly AccessRules _access;
    private readonly History _history = new();
    private readonly LinkMetrics _metrics;
    private readonly PrometheusExport _prometheus;
    private readonly IDisposable _subscription;
    private int _waitingChanges;

    public Routes(Link link, JsonObject settings, string? title, AccessRules access)
    {
        (_link, _settings, _title, _access) = (link, settings.ToJsonString(), title, access);
        _metrics = new(link);
        _prometheus = new(_metrics.Meter);
        _subscription = link.Telemetry.Subscribe(_history.Add);
    }

    public Task ServeAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        if (!_access.IsKnownHost(request) || !AccessRules.IsSameOrigin(request))
        {
            return Reply.ErrorAsync(context, Status403Forbidden, "The Host or Origin is not this server's. Use its IP address.");
        }

        return (request.Method, request.Path.Value ?? "") switch
        {
            ("POST", "/api/control") => ControlAsync(context),
            (not ("GET" or "HEAD"), _) or (_, "/api/control") =>
                Reply.ErrorAsync(context, Status405MethodNotAllowed, "Use POST for /api/control, and GET for the rest."),
            (_, "/api/snapshot") => Reply.JsonAsync(context, Snapshot(_link.Latest)),
            (_, "/api/view") => Reply.JsonAsync(context, View(request)),
            (_, "/metrics") => MetricsAsync(context),
            (_, var path) when PageFiles.Find(path) is var (contentType, bytes) => Reply.BytesAsync(context, contentType, bytes),
            _ => Reply.ErrorAsync(context, Status404NotFound, "Try /, /metrics or /api/snapshot."),
        };
    }

    public void Dispose()
    {
        _subscription.Dispose();
        _prometheus.Dispose();
        _metrics.Dispose();
    }

    private JsonObject Snapshot(LinkSnapshot now)
    {
        JsonObject json = SnapshotJson.From(now);
        json["link"] = JsonNode.Parse(_settings);
        return json;
    }

    /// <summary>The snapshot, and what only the page needs: of the history, the part that it lacks.</summary>
    private JsonObject View(HttpRequest request)
    {
        LinkSnapshot now = _link.Latest;
        JsonObject json = Snapshot(now);
        json["run"] = _runId;
        json["title"] = _title;
        json["emulated"] = _link.IsEmulated;
        json["controls"] = now.IsFinal ? [] : new JsonArray([.. ChangeRequest.KeysFor(_link).Select(key => (JsonNode)key)]);
        json["needs_token"] = _access.Token is not null;
        json["scatter"] = ScatterJson.From(now.Scatter);
        json["spectrum_db"] = new JsonArray([.. now.SpectrumDb.Select(db => (JsonNode)Math.Round(db, 1))]);
        json["sample_rate"] = now.SampleRate;
        bool hasSome = double.TryParse(request.Query["after"], CultureInfo.InvariantCulture, out double after);
        json["history"] = _history.After(hasSome && request.Query["run"] == _runId ? after : -1);
        return json;
    }

    private async Task MetricsAsync(HttpContext context)
    {
        byte[] text = await _prometheus.ScrapeAsync().ConfigureAwait(false);
        await Reply.BytesAsync(context, PrometheusExport.ContentType, text).ConfigureAwait(false);
    }

    private async Task ControlAsync(HttpContext context)
    {
        // A form on another site cannot send JSON's content type.
        (int status, string? error) =
            !_access.MayControl(context.Request) ? (Status401Unauthorized, "Control needs the dashboard's token.")
            : !context.Request.HasJsonContentType() ? (Status415UnsupportedMediaType, "Send Content-Type: application/json.")
            : await ChangeAsync(context).ConfigureAwait(false);
        await (error is null
            ? Reply.JsonAsync(context, new JsonObject { ["applied"] = true })
            : Reply.ErrorAsync(context, status, error)).ConfigureAwait(false);
    }

    private async Task<(int Status, string? Error)> ChangeAsync(HttpContext context)
    {
        try
        {
            // A link that is waiting for its peer takes no changes, so they must not pile up.
            if (Interlocked.Increment(ref _waitingChanges) > MostWaitingChanges)
            {
                return (Status429TooManyRequests, "Earlier changes are still waiting for the link.");
            }

            using JsonDocument body = await JsonDocument.ParseAsync(context.Request.Body).ConfigureAwait(false);
            LinkChange change = ChangeRequest.Parse(body.RootElement);
            Require.That(_link.WhyNot(change) is null, $"{_link.WhyNot(change)}");
            await _link.ChangeAsync(change).ConfigureAwait(false);
            return (Status200OK, null);
        }
        catch (Exception error) when (error is InvalidInputException or JsonException or InvalidOperationException)
        {
            return (error is InvalidOperationException ? Status409Conflict : Status400BadRequest, error.Message);
        }
        finally
        {
            Interlocked.Decrement(ref _waitingChanges);
        }
    }
}

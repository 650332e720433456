using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Stream1Bit.Dashboard;

/// <summary>Writes responses, all with the headers that confine the page to its own files.</summary>
internal static class Reply
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    public static Task BytesAsync(HttpContext context, string contentType, byte[] body)
    {
        HttpResponse response = context.Response;
        (response.ContentType, response.ContentLength) = (contentType, body.Length);
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        return response.Body.WriteAsync(body, context.RequestAborted).AsTask();
    }

    public static Task JsonAsync(HttpContext context, JsonNode json)
    {
        using var body = new MemoryStream();
        using (var writer = new Utf8JsonWriter(body))
        {
            json.WriteTo(writer);
        }

        return BytesAsync(context, "application/json", body.ToArray());
    }

    public static Task ErrorAsync(HttpContext context, int status, string message)
    {
        context.Response.StatusCode = status;
        return JsonAsync(context, new JsonObject { ["error"] = message });
    }
}

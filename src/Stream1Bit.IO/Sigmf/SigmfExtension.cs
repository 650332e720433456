using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.IO;

/// <summary>A namespace that a SigMF file declares. A reader may pass over it only if it is optional.</summary>
internal sealed record SigmfExtension(string Name, string Version, bool IsOptional)
{
    public const string Key = "core:extensions";

    /// <summary>The declarations that can be made sense of. A broken one does not stop the samples being read.</summary>
    public static List<SigmfExtension> In(SigmfObject owner)
    {
        List<SigmfExtension> declared = [];
        bool isList = owner.Find(Key) is { ValueKind: JsonValueKind.Array or JsonValueKind.Object };
        foreach (SigmfObject item in isList ? owner.Items(Key) : [])
        {
            if (TextOf(item, "name") is { } name)
            {
                bool isRequired = item.Find("optional") is { ValueKind: JsonValueKind.False };
                declared.Add(new(name, TextOf(item, "version") ?? "", !isRequired));
            }
        }

        return declared;
    }

    public static void WarnOfUnknown(SigmfObject owner, Warnings warnings)
    {
        string[] needed =
            [.. In(owner).Where(each => !each.IsOptional).Select(each => each.Name).Except([RecordingFormat.Namespace])];
        if (needed.Length > 0)
        {
            warnings.Add(owner.File, $"it declares the extension {BadInput.List(needed)} with \"optional\": false. "
                + "Stream1Bit does not know it, and reads the samples as if it were not there.");
        }
    }

    public JsonObject ToJson() => new() { ["name"] = Name, ["version"] = Version, ["optional"] = IsOptional };

    private static string? TextOf(SigmfObject item, string key)
    {
        try
        {
            return item.Find(key) is { ValueKind: JsonValueKind.Number } number ? number.GetRawText() : item.Text(key);
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }
}

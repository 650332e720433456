using System.Text.Json;
using Stream1Bit.Pipeline;

namespace Stream1Bit.IO;

/// <summary>Reads a collection: one recording an antenna, in order.</summary>
internal static class SigmfCollection
{
    public static IIqSource Open(InputFile collection, ISigmfStore store, ReadContext context)
    {
        IIqSource OpenMember((InputFile Meta, string? Hash) member)
        {
            SigmfChecksum.Verify(member.Meta, member.Hash, collection.Name, context);
            return SigmfSource.Open(member.Meta, store, context.ForPart());
        }

        (InputFile Meta, string? Hash)[] members = [.. Members(collection, store)];
        SigmfObject keys = SigmfObject.Read(collection).Child("collection")!.Value;
        SigmfExtension.WarnOfUnknown(keys, context.Warnings);
        const string Advice = "Antennas are taken in the collection's order. For another, pass its recordings one by one.";
        FileOrder.Check(collection.Name, [.. members.Select(member => member.Meta.Name)], Advice, context.Warnings);
        return MergedSource.Open(collection.Name, members.Select(OpenMember), context, keys);
    }

    public static IEnumerable<(InputFile Meta, string? Hash)> Members(InputFile collection, ISigmfStore store)
    {
        SigmfObject[] streams = [.. SigmfObject.Read(collection).Child("collection")?.Items("core:streams") ?? []];
        if (streams.Length == 0)
        {
            throw BadInput.In(collection.Name, "collection.core:streams lists no recordings.");
        }

        ReadContext.CheckChannels(collection.Name, streams.Length);
        return streams.Select(NameAndHash).Select(member => (Find(collection, member.Name, store), member.Hash));
    }

    private static (string? Name, string? Hash) NameAndHash(SigmfObject stream)
    {
        string? At(int index) =>
            index < stream.Json.GetArrayLength() ? stream.AsText("a stream's entry", stream.Json[index]) : null;
        return stream.Json.ValueKind switch
        {
            JsonValueKind.Array => (At(0), At(1)),
            JsonValueKind.Object => (stream.Text("name"), stream.Text("hash")),
            _ => (stream.AsText("a stream", stream.Json), null),
        };
    }

    private static InputFile Find(InputFile collection, string? name, ISigmfStore store)
    {
        if (string.IsNullOrEmpty(name) || SigmfNames.LeavesFolder(name))
        {
            throw BadInput.In(
                collection.Name, $"the stream {BadInput.Quote(name ?? "")} must name a recording within the same folder.");
        }

        string stem = SigmfNames.Stem(name);
        return store.Find(SigmfNames.Beside(collection.Name, stem + SigmfNames.Meta))
            ?? store.Find(SigmfNames.Beside(collection.Name, $"{stem}/{stem}{SigmfNames.Meta}"))
            ?? throw BadInput.In(collection.Name, $"its recording {BadInput.Quote(stem + SigmfNames.Meta)} is missing.");
    }
}

using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Stream1Bit.IO;

/// <summary>What PureHDF parses but does not show. Should a later version rename it, reading fails and says so.</summary>
internal static class Hdf5Internals
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>A number's byte order, or null for the VAX's.</summary>
    public static bool? IsBigEndian(IH5DataType number) => Get(number, "_dataType", "BitField", "ByteOrder")?.ToString() switch
    {
        "LittleEndian" => false,
        "BigEndian" => true,
        _ => null,
    };

    /// <summary>Where an object is in its file, by whichever link it was reached.</summary>
    public static ulong Address(IH5Object item) => (ulong)Get(item, "Reference", "Value")!;

    /// <summary>PureHDF's own way searches the whole file for each reference, which takes hours for many cells.</summary>
    public static IH5Object Follow(NativeFile file, NativeObjectReference1 reference)
    {
        Type link = Get(file, "Reference")!.GetType();
        object? target = Activator.CreateInstance(link, "", Unsafe.BitCast<NativeObjectReference1, ulong>(reference), file);
        return (IH5Object)link.InvokeMember(
            "Dereference", AnyMember | BindingFlags.InvokeMethod, null, target, null, CultureInfo.InvariantCulture)!;
    }

    /// <summary>Refuses links that name each other within a group, which PureHDF follows until the stack overflows.</summary>
    public static IEnumerable<IH5Object> Children(IH5Group group)
    {
        var next = ((IEnumerable)Get(group, "Header", "HeaderMessages")!).Cast<object>()
            .Select(message => Get(message, "Data")!)
            .Where(data => data.GetType().Name == "LinkMessage" && Get(data, "LinkInfo")!.GetType().Name == "SoftLinkInfo")
            .ToDictionary(
                link => (string)Get(link, "LinkName")!, link => ((string)Get(link, "LinkInfo", "Value")!).Split('/')[0]);
        foreach (string start in next.Keys)
        {
            int steps = 0;
            for (string? name = start; name is not null; name = next.GetValueOrDefault(name))
            {
                if (steps++ > next.Count)
                {
                    throw new InvalidDataException($"The link {BadInput.Quote(start)} leads in a circle.");
                }
            }
        }

        return group.Children();
    }

    /// <summary>HDF5 can point into any other file, and PureHDF follows silently.</summary>
    public static bool IsElsewhere(IH5Object item, IH5Group root) => !ReferenceEquals(Get(item, "Context"), Get(root, "Context"))
        || (item is IH5Dataset dataset
            && (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage || Get(item, "InternalExternalFileList") is not null));

    private static object? Get(object owner, params string[] path) => path.Aggregate((object?)owner, (value, name) =>
        value?.GetType().GetMember(name, AnyMember) switch
        {
            [PropertyInfo property, ..] => property.GetValue(value),
            [FieldInfo field, ..] => field.GetValue(value),
            _ => throw new MissingMemberException($"This version of PureHDF has no {name}."),
        });
}

using System.Runtime.InteropServices;
using System.Text;
using Stream1Bit.IO;

namespace Stream1Bit.Tests.IO;

/// <summary>Builds <c>.npy</c> files with any header, sound or not.</summary>
internal static class NpyFiles
{
    public static string Npy<T>(this ScratchFolder folder, string descr, string shape, T[] entries, bool fortran = false)
        where T : struct
    {
        byte[] text = Encoding.ASCII.GetBytes($"{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape})}}\n");
        return folder.Put(
            "a.npy", [.. NpyHeader.Magic, 1, 0, (byte)text.Length, 0, .. text, .. MemoryMarshal.AsBytes(entries.AsSpan())]);
    }
}

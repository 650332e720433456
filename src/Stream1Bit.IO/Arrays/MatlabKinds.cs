namespace Stream1Bit.IO;

/// <summary>What every version of a MATLAB file can hold besides dense arrays.</summary>
internal static class MatlabKinds
{
    public const string Sparse = "a sparse matrix";

    /// <summary>Whether a class holds nothing that could be a matrix of numbers.</summary>
    public static bool HoldsNoNumbers(string className) =>
        className is "char" or "logical" or "string" or "datetime" or "duration" or "categorical" or "function_handle";

    public static StoredArray Instance(string name, string className) =>
        StoredArray.Unreadable(name, $"a MATLAB object of class {BadInput.Quote(className)}");
}

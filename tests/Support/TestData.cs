namespace Stream1Bit.TestSupport;

/// <summary>Where the tests find their files.</summary>
internal static class TestData
{
    public static string RepositoryRoot { get; } = FindRoot();

    /// <summary>A file or folder under <c>tests/Data</c>.</summary>
    public static string At(params string[] parts) => Path.Combine([RepositoryRoot, "tests", "Data", .. parts]);

    /// <summary>A third-party file that we may not redistribute. Skips the test where the collection is absent.</summary>
    public static string ThirdParty(params string[] parts)
    {
        string? folder = Environment.GetEnvironmentVariable("STREAM1BIT_THIRD_PARTY_DATA");
        Skip.IfNot(Directory.Exists(folder), "STREAM1BIT_THIRD_PARTY_DATA does not name a folder.");
        return Path.Combine([folder!, .. parts]);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Stream1Bit.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the repository.");
        }

        return folder.FullName;
    }
}

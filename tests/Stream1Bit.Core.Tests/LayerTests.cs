using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stream1Bit.Core.Tests;

/// <summary>Asks the compiler which folder uses which, so that a project's folders stay layers.</summary>
public sealed class LayerTests
{
    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Threading; global using System.Threading.Tasks;
        """;

    [Theory]
    [InlineData("Stream1Bit.Core", "Frames", "Model")]
    [InlineData("Stream1Bit.Cli", "Commands", "Features")]
    public void No_folder_uses_one_that_leads_back_to_it(string project, string upper, string lower)
    {
        HashSet<(string User, string Used)> uses = Uses(Path.Combine(TestData.RepositoryRoot, "src", project));
        Assert.Contains((upper, lower), uses);

        // Uses of folders that use no other cannot be part of a cycle.
        while (uses.RemoveWhere(
            use => !uses.Any(other => other.User == use.Used) || !uses.Any(other => other.Used == use.User)) > 0)
        {
        }

        Assert.Empty(uses);
    }

    private static HashSet<(string User, string Used)> Uses(string root)
    {
        string FolderOf(SyntaxTree tree) => Path.GetRelativePath(root, Path.GetDirectoryName(tree.FilePath)!);
        SyntaxTree[] trees =
        [
            .. Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
                .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path))
                .Where(tree => FolderOf(tree).Split(Path.DirectorySeparatorChar)[0] is not ("bin" or "obj")),
        ];
        IEnumerable<MetadataReference> libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).Split('.')[0] is "System" or "MathNet" or "netstandard")
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create("layers", [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], libraries);
        return
        [
            .. from tree in trees.AsParallel()
               let model = compilation.GetSemanticModel(tree)
               from name in tree.GetRoot().DescendantNodes()
                   .Where(node => node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax)
               let symbol = model.GetSymbolInfo(name).Symbol
               where symbol is not (null or INamespaceSymbol)
               from place in symbol.Locations
               where place.SourceTree is { } source && FolderOf(source) != FolderOf(tree)
               select (FolderOf(tree), FolderOf(place.SourceTree!)),
        ];
    }
}

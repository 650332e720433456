using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Stream1Bit.Tests;

/// <summary>Holds the notices, and the tool's licence, to the packages whose code the tool really carries.</summary>
public sealed class ThirdPartyNoticeTests
{
    private static readonly string Tool = Path.Combine(TestData.RepositoryRoot, "src", "Stream1Bit.Cli");

    /// <summary>Each package in the table, with its licence.</summary>
    private static readonly Dictionary<string, string> Noticed = File
        .ReadLines(Path.Combine(TestData.RepositoryRoot, "THIRD-PARTY-NOTICES.md"))
        .Where(line => line.StartsWith("| `", StringComparison.Ordinal))
        .Select(line => line.Split('|', StringSplitOptions.TrimEntries))
        .ToDictionary(cells => cells[1].Trim('`'), cells => cells[2]);

    [Fact]
    public void The_notices_list_what_the_tool_carries_under_the_licences_that_the_packages_state()
    {
        JsonNode dependencies = JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "stream1bit.deps.json")))!;
        string[] carried =
        [
            .. dependencies["targets"]!.AsObject().SelectMany(target => target.Value!.AsObject())
                .Where(library => (library.Value!["runtime"] ?? library.Value["runtimeTargets"]) is not null)
                .Select(library => library.Key)
                .Where(library => (string?)dependencies["libraries"]![library]!["type"] == "package"),
        ];
        Assert.Equal(carried.Select(package => package.Split('/')[0]).Order(), Noticed.Keys.Order());

        JsonNode restored = JsonNode.Parse(File.ReadAllText(Path.Combine(Tool, "obj", "project.assets.json")))!;
        Assert.All(carried, package =>
        {
            string folder = restored["packageFolders"]!.AsObject()
                .Select(root => Path.Combine(root.Key, package.ToLowerInvariant()))
                .First(Directory.Exists);
            XElement? stated = XDocument.Load(Directory.GetFiles(folder, "*.nuspec").Single()).Descendants()
                .SingleOrDefault(element => element.Name.LocalName == "license" && (string?)element.Attribute("type") != "file");
            if (stated is not null)
            {
                Assert.Equal(stated.Value, Noticed[package.Split('/')[0]]);
            }
        });
    }

    [Fact]
    public void The_tools_licence_is_ours_and_all_of_theirs()
    {
        XDocument project = XDocument.Load(Path.Combine(Tool, "Stream1Bit.Cli.csproj"));
        string expression = project.Descendants("PackageLicenseExpression").Single().Value;
        Assert.Equal(Noticed.Values.Union(["MIT"]).Order(), expression.Split(" AND ").Order());
    }
}

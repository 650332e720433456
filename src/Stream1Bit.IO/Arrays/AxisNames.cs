namespace Stream1Bit.IO;

/// <summary>Reads and writes the lists that <c>--axes</c> takes.</summary>
internal static class AxisNames
{
    public static AxisRole[] Parse(string axes, MatrixUse use)
    {
        string[] names = axes.ToLowerInvariant().Split([',', ' ', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
        bool txIsRow = names.Contains("streams") || (use.IsPrecoder && !names.Contains("rx") && !names.Contains("rows"));
        AxisRole? RoleOf(string name) => name switch
        {
            "stack" or "realisation" or "realization" or "time" => AxisRole.Stack,
            "subcarrier" or "subcarriers" => AxisRole.Subcarrier,
            "iq" => AxisRole.Parts,
            "rx" or "rows" => AxisRole.Row,
            "tx" => txIsRow ? AxisRole.Row : AxisRole.Column,
            "streams" or "columns" => AxisRole.Column,
            _ => null,
        };
        AxisRole[] roles = [.. names.Select(RoleOf).OfType<AxisRole>()];
        AxisRole[] single = Array.FindAll(roles, role => role is AxisRole.Row or AxisRole.Column or AxisRole.Parts);
        return roles.Length == names.Length && single.Distinct().Count() == single.Length
            ? roles
            : throw new InvalidInputException($"{use.AxesFlag} {BadInput.Quote(axes)} is unusable. List the axes in the file's "
                + "order: rx and tx for a channel, or tx and streams for a precoder, iq for real and imaginary parts, "
                + "and subcarrier or stack for any other.");
    }

    public static string Show(AxisRole[] roles, MatrixUse use) => string.Join(',', roles.Select(role => role switch
    {
        AxisRole.Row => use.RowName,
        AxisRole.Column => use.ColumnName,
        AxisRole.Parts => "iq",
        AxisRole.Subcarrier => "subcarrier",
        _ => "stack",
    }));
}

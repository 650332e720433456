namespace Stream1Bit.IO;

/// <summary>Decides which axes of an array are a matrix's rows and columns, and which count the matrices.</summary>
internal static class MatrixAxes
{
    public enum Role
    {
        Stack,
        Row,
        Column,
    }

    /// <summary>One role an axis. An axis of length 1 that is dropped counts as a stack of one.</summary>
    public static Role[] Assign(string file, long[] shape, string? axes, bool stackLast, Warnings warnings)
    {
        int[] all = [.. Enumerable.Range(0, shape.Length)];
        int[] longer = Array.FindAll(all, axis => shape[axis] > 1);
        Role[] stacked = stackLast ? [Role.Row, Role.Column, Role.Stack] : [Role.Stack, Role.Row, Role.Column];
        if (axes is not null)
        {
            Role[] named = Parse(axes);
            return named.Length == all.Length ? named
                : named.Length == longer.Length ? Spread(named, longer, shape.Length)
                : throw BadInput.In(file, $"--axes {axes} names {named.Length} axes, but the shape is {ArrayShape.Show(shape)}.");
        }

        if (shape.Length <= 2)
        {
            return new[] { Role.Row, Role.Column }[..shape.Length];
        }

        if (shape.Length == 3 && shape[Array.IndexOf(stacked, Role.Stack)] == 1)
        {
            return stacked;
        }

        if (shape.Length == 3 && longer.Length < 3)
        {
            warnings.Add(file, $"the shape {ArrayShape.Show(shape)} is read as one matrix. If it is a stack, pass --axes "
                + (stackLast ? "rows,columns,stack." : "stack,rows,columns."));
        }

        return longer.Length <= 3
            ? Spread(longer.Length == 3 ? stacked : [Role.Row, Role.Column], longer, shape.Length)
            : throw BadInput.In(file, $"the shape {ArrayShape.Show(shape)} has more than three axes. "
                + "Name each with --axes, such as stack,rx,tx,stack.");
    }

    private static Role[] Spread(Role[] roles, int[] axes, int rank) =>
        [.. Enumerable.Range(0, rank).Select(axis => Array.IndexOf(axes, axis) is int at and >= 0 ? roles[at] : Role.Stack)];

    private static Role[] Parse(string axes)
    {
        string[] names = axes.ToLowerInvariant().Split([',', ' ', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
        Role? RoleOf(string name) => name switch
        {
            "stack" or "realisation" or "realization" or "time" => Role.Stack,
            "rx" or "rows" => Role.Row,
            "tx" => names.Contains("streams") ? Role.Row : Role.Column,
            "streams" or "columns" => Role.Column,
            _ => null,
        };
        Role[] roles = [.. names.Select(RoleOf).OfType<Role>()];
        return roles.Length == names.Length && roles.Count(r => r == Role.Row) <= 1 && roles.Count(r => r == Role.Column) <= 1
            ? roles
            : throw new InvalidInputException($"--axes {BadInput.Quote(axes)} is unusable. List the axes in the file's order: "
                + "rx and tx for a channel, or tx and streams for a precoder, and stack for any other.");
    }
}

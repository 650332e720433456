namespace Stream1Bit.IO;

/// <summary>One way to read an array whose axes have no names.</summary>
/// <param name="Roles">One role an axis.</param>
/// <param name="Convention">Whose order this is, if it is more than rows and then columns.</param>
internal sealed record AxisGuess(AxisRole[] Roles, string? Convention)
{
    /// <summary>The readings that the shape allows, the likeliest first.</summary>
    public static IEnumerable<AxisGuess> For(StoredArray array, bool isMatlab, MatrixUse use)
    {
        long[] shape = array.Shape;
        AxisGuess? whole = Of(shape, isMatlab, use);
        int[] pairs = PossibleParts(array), longer = Longer(shape);

        // Parts come last. A lone pair may also stand where a stack would, or be one axis too many for a stack.
        int parts = pairs switch
        {
            [.., int last] when last == longer[^1] => last,
            [int only] when whole is null || whole.Roles[only] == AxisRole.Stack => only,
            _ => -1,
        };
        AxisGuess?[] guesses =
        [
            parts < 0 ? null : WithParts(shape, parts, isMatlab, use),
            whole,
            StackOfColumns(shape, whole, use),
        ];
        return guesses.OfType<AxisGuess>();
    }

    /// <summary>The axes that could hold real and imaginary parts, and leave a matrix.</summary>
    public static int[] PossibleParts(StoredArray array) => !array.IsComplex && Longer(array.Shape) is { Length: > 2 } longer
        ? Array.FindAll(longer, axis => array.Shape[axis] == 2)
        : [];

    public static AxisGuess? WithParts(long[] shape, int axis, bool isMatlab, MatrixUse use) =>
        Of([.. shape[..axis], .. shape[(axis + 1)..]], isMatlab, use) is { } rest
            ? rest with { Roles = [.. rest.Roles[..axis], AxisRole.Parts, .. rest.Roles[axis..]] }
            : null;

    public static int[] Longer(long[] shape) => [.. Enumerable.Range(0, shape.Length).Where(axis => shape[axis] > 1)];

    /// <summary>Gives some axes their roles, and makes a stack of the rest.</summary>
    public static AxisRole[] Spread(AxisRole[] roles, int[] axes, int rank) =>
        [.. Enumerable.Range(0, rank).Select(axis => Array.IndexOf(axes, axis) is int at and >= 0 ? roles[at] : AxisRole.Stack)];

    private static AxisGuess? Of(long[] shape, bool isMatlab, MatrixUse use)
    {
        AxisRole[] matrix = [AxisRole.Row, AxisRole.Column];
        AxisRole[] stacked = isMatlab ? [.. matrix, AxisRole.Stack] : [AxisRole.Stack, .. matrix];
        string order = isMatlab ? "MATLAB's order" : "NumPy's order";
        int[] longer = Longer(shape);

        // Sionna ends with [receivers, their antennas, transmitters, their antennas, time, subcarriers], after a batch or not.
        return shape switch
        {
            { Length: <= 2 } => new(matrix[..shape.Length], null),
            { Length: 3 } when shape[Array.IndexOf(stacked, AxisRole.Stack)] == 1 => new(stacked, order),
            { Length: 6 or 7 } when shape[^3] > 1 && !use.IsPrecoder => new(
                Spread(matrix, [shape.Length - (shape[^5] > 1 ? 5 : 6), shape.Length - 3], shape.Length), "Sionna's order"),
            _ when longer.Length < 3 => new(Spread(matrix, longer, shape.Length), null),
            _ when longer.Length == 3 => new(Spread(stacked, longer, shape.Length), order),
            _ => null,
        };
    }

    /// <summary>A stack of one-stream precoders looks like one matrix, and only the channel can tell.</summary>
    private static AxisGuess? StackOfColumns(long[] shape, AxisGuess? whole, MatrixUse use)
    {
        int[] longer = Longer(shape);
        return whole is not null && longer is [int first, int second] && (shape[first], shape[second]) == (use.Matrices, use.Rows)
            ? new(Spread([AxisRole.Stack, AxisRole.Row], longer, shape.Length), "the order that fits the channels")
            : null;
    }
}

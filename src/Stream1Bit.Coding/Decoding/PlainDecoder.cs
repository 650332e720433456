namespace Stream1Bit.Coding;

/// <summary>The oracle of <see cref="LayeredDecoder{TLanes}"/>: the same schedule in floats, one check at a time.</summary>
internal sealed class PlainDecoder
{
    private readonly LdpcCode _code;
    private readonly Rule _rule;
    private readonly int[] _layers;
    private readonly float[][] _messages;

    /// <summary>Starts from the LLRs of a whole codeword, the punctured columns included.</summary>
    public PlainDecoder(LdpcCode code, IEnumerable<float> llrs, Rule rule)
    {
        _code = code;
        _rule = rule;
        Posteriors = [.. llrs];
        _messages = Array.ConvertAll(code.Rows, edges => new float[edges.Length * code.Z]);
        _layers = Array.FindAll(code.Graph.Schedule, row => row < BaseGraph.CoreRows || IsReceived(row));

        bool IsReceived(int row) => Posteriors.AsSpan(code.InformationBits + (row * code.Z), code.Z).ContainsAnyExcept(0);
    }

    public enum Rule
    {
        /// <summary>Exact sum-product on true LLRs: what the fast decoder approximates.</summary>
        BeliefPropagation,

        /// <summary><see cref="TwoMinima"/> on whole steps, saturating as bytes do: what the fast decoder must equal.</summary>
        MinSumInBytes,

        /// <summary>The same for <see cref="ThreeMinima"/>.</summary>
        ThreeMinimaInBytes,
    }

    public float[] Posteriors { get; }

    public void Iterate()
    {
        foreach (int row in _layers)
        {
            for (int check = 0; check < _code.Z; check++)
            {
                Edge[] edges = _code.Rows[row];
                Update(edges, check, _messages[row].AsSpan(check * edges.Length, edges.Length));
            }
        }
    }

    public bool CoreParityHolds() => _code.Rows.Take(BaseGraph.CoreRows).All(
        edges => Enumerable.Range(0, _code.Z).All(check => edges.Count(edge => Posteriors[BitOf(edge, check)] < 0) % 2 == 0));

    private static void AnswerExactly(ReadOnlySpan<float> said, Span<float> answers)
    {
        const double AlmostCertain = 1 - 1e-12;
        Span<double> beliefs = stackalloc double[said.Length];
        for (int i = 0; i < said.Length; i++)
        {
            beliefs[i] = Math.Tanh(said[i] / 2);
        }

        for (int i = 0; i < said.Length; i++)
        {
            double product = AlmostCertain;
            for (int other = 0; other < said.Length; other++)
            {
                product *= other == i ? 1 : beliefs[other];
            }

            answers[i] = (float)(2 * Math.Atanh(product));
        }
    }

    private static void AnswerByMinSum<TRule>(ReadOnlySpan<float> said, Span<float> answers)
        where TRule : ICheckRule
    {
        Span<float> sizes = stackalloc float[said.Length];
        bool isOdd = false;
        for (int i = 0; i < said.Length; i++)
        {
            sizes[i] = Math.Min(Math.Abs(said[i]), sbyte.MaxValue);
            isOdd ^= said[i] < 0;
        }

        sizes.Sort();
        (float a, float b, float c) = (sizes[0], sizes[1], sizes[2]);
        for (int i = 0; i < said.Length; i++)
        {
            float own = Math.Abs(said[i]);
            float size = TRule.Minima switch
            {
                2 when own == a => Limit(b, TRule.OffsetToLeast),
                2 => Limit(Combine(a, b), TRule.OffsetToOthers),
                _ when own == a => Limit(Math.Max(Combine(b, c), Math.Min(b, 1)), TRule.OffsetToLeast),
                _ when own == b => Limit(Combine(a, c), TRule.OffsetToLeast),
                _ => Limit(Combine(Combine(a, b), c), TRule.OffsetToOthers),
            };
            answers[i] = isOdd ^ (said[i] < 0) ? -size : size;
        }

        static float Combine(float a, float b) => Math.Max(0, a + Correction(a + b) - Correction(b - a));

        static float Correction(float x) => Math.Max(0, TRule.MostCorrection - MathF.Floor(x / 4));

        static float Limit(float size, float offset) =>
            Math.Min(size - Math.Min(offset, MathF.Floor((size + 2) / 4)), MinSum.MostMessage);
    }

    private void Update(Edge[] edges, int check, Span<float> messages)
    {
        Span<float> said = stackalloc float[edges.Length], answers = stackalloc float[edges.Length];
        for (int i = 0; i < edges.Length; i++)
        {
            said[i] = Saturate(Posteriors[BitOf(edges[i], check)] - messages[i]);
        }

        if (_rule == Rule.BeliefPropagation)
        {
            AnswerExactly(said, answers);
        }
        else if (_rule == Rule.MinSumInBytes)
        {
            AnswerByMinSum<TwoMinima>(said, answers);
        }
        else
        {
            AnswerByMinSum<ThreeMinima>(said, answers);
        }

        for (int i = 0; i < edges.Length; i++)
        {
            ref float posterior = ref Posteriors[BitOf(edges[i], check)];
            float without = posterior - messages[i];
            posterior = Saturate(without + answers[i]);
            messages[i] = posterior - without;
        }
    }

    private float Saturate(float llr) =>
        _rule == Rule.BeliefPropagation ? llr : Math.Clamp(llr, sbyte.MinValue, sbyte.MaxValue);

    private int BitOf(Edge edge, int check) => (edge.Column * _code.Z) + ((check + edge.Shift) % _code.Z);
}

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

        /// <summary><see cref="MinSum"/> on whole steps, saturating as bytes do: what the fast decoder must equal.</summary>
        MinSumInBytes,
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

    private static void AnswerByMinSum(ReadOnlySpan<float> said, Span<float> answers)
    {
        float least = sbyte.MaxValue, second = sbyte.MaxValue;
        bool isOdd = false;
        foreach (float value in said)
        {
            second = Math.Min(second, Math.Max(least, Math.Abs(value)));
            least = Math.Min(least, Math.Abs(value));
            isOdd ^= value < 0;
        }

        float both = Math.Max(0, least + Correction(least + second) - Correction(second - least));
        for (int i = 0; i < said.Length; i++)
        {
            float size = Math.Abs(said[i]) == least ? Limit(second, MinSum.OffsetToLeast) : Limit(both, MinSum.OffsetToOthers);
            answers[i] = isOdd ^ (said[i] < 0) ? -size : size;
        }

        static float Correction(float x) => Math.Max(0, MinSum.MostCorrection - MathF.Floor(x / 4));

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
        else
        {
            AnswerByMinSum(said, answers);
        }

        for (int i = 0; i < edges.Length; i++)
        {
            ref float posterior = ref Posteriors[BitOf(edges[i], check)];
            float without = posterior - messages[i];
            posterior = Saturate(without + answers[i]);
            messages[i] = posterior - without;
        }
    }

    private float Saturate(float llr) => _rule == Rule.MinSumInBytes ? Math.Clamp(llr, sbyte.MinValue, sbyte.MaxValue) : llr;

    private int BitOf(Edge edge, int check) => (edge.Column * _code.Z) + ((check + edge.Shift) % _code.Z);
}

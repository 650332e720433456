using CsCheck;

namespace Stream1Bit.TestSupport;

/// <summary>Property tests whose every case is fixed by a seed. CsCheck's own runner seeds only the first.</summary>
internal static class Property
{
    public static void Holds<T>(this Gen<T> cases, Action<T> property, int count = 60)
    {
        var random = new PCG(stream: 1, seed: 2025);
        for (int i = 0; i < count; i++)
        {
            T generated = cases.Generate(random, null, out _);
            try
            {
                property(generated);
            }
            catch (Exception failure)
            {
                throw new Xunit.Sdk.XunitException($"Case {i}, {Check.Print(generated)}: {failure.Message}", failure);
            }
        }
    }

    public static void Holds<T1, T2, T3>(this Gen<(T1, T2, T3)> cases, Action<T1, T2, T3> property) =>
        cases.Holds(each => property(each.Item1, each.Item2, each.Item3));

    public static void Holds<T1, T2, T3, T4>(this Gen<(T1, T2, T3, T4)> cases, Action<T1, T2, T3, T4> property) =>
        cases.Holds(each => property(each.Item1, each.Item2, each.Item3, each.Item4));

    public static void Holds<T1, T2, T3, T4, T5>(this Gen<(T1, T2, T3, T4, T5)> cases, Action<T1, T2, T3, T4, T5> property) =>
        cases.Holds(each => property(each.Item1, each.Item2, each.Item3, each.Item4, each.Item5));
}

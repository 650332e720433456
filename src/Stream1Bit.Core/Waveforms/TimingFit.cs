using System.Numerics;

namespace Stream1Bit;

/// <summary>
/// The symbol-rate line of consecutive stretches, fitted by a phase that turns steadily. It looks both ways from where it is
/// used, so unlike a loop it has nothing to pull in and cannot wander off in noise.
/// </summary>
/// <param name="Cycles">The line's phase in the first stretch.</param>
/// <param name="CyclesPerStretch">Its turn from one to the next.</param>
/// <param name="Strength">How far it stands over its noise: about 1 where there is none.</param>
/// <param name="Tilt">The ratio of the summed tilt to the summed line.</param>
/// <param name="Break">The stretch at which the timing jumps, if it does. The rest then describes neither side.</param>
internal readonly record struct TimingFit(double Cycles, double CyclesPerStretch, double Strength, double Tilt, int? Break)
{
    /// <summary>A line this strong is no accident, and a break must make the readings this many nats more likely.</summary>
    public const double Convincing = 20;

    public static TimingFit Of(ReadOnlySpan<EdgeReading> readings, double mostRotation)
    {
        // Element i is the sum of the lines before stretch i, with the trial turn taken out.
        Span<Complex> before = stackalloc Complex[readings.Length + 1];
        double spacing = 0.35 / Math.Max(1, readings.Length);
        (Peak whole, Peak broken) = (default, default);
        for (int i = -(int)(mostRotation / spacing + 0.5); i <= mostRotation / spacing + 0.5; i++)
        {
            Accumulate(readings, i * spacing, before);
            (whole, broken) = (whole.Or(Whole(i * spacing, before)), broken.Or(Broken(i * spacing, before)));
        }

        for (spacing /= 2; spacing * readings.Length > 1e-3; spacing /= 2)
        {
            foreach (double change in (ReadOnlySpan<double>)[-spacing, spacing])
            {
                whole = whole.Or(Whole(whole.Rotation + change, Accumulate(readings, whole.Rotation + change, before)));
                bool isWorthIt = broken.Height > whole.Height && spacing * readings.Length > 2e-2;
                broken = isWorthIt
                    ? broken.Or(Broken(broken.Rotation + change, Accumulate(readings, broken.Rotation + change, before)))
                    : broken;
            }
        }

        int? jump = FindBreak(Accumulate(readings, broken.Rotation, before), broken, broken.Height - whole.Height);
        Complex sum = Accumulate(readings, whole.Rotation, before)[^1], tilt = 0, rotation = 1, step = Phasor.Of(-whole.Rotation);
        for (int i = 0; i < readings.Length; i++, rotation *= step)
        {
            tilt += readings[i].Tilt * rotation;
        }

        return sum == 0 ? default : new(sum.Phase / Math.Tau, whole.Rotation, StrengthOf(before), (tilt / sum).Real, jump);
    }

    private static Span<Complex> Accumulate(ReadOnlySpan<EdgeReading> readings, double rotationPerStretch, Span<Complex> before)
    {
        (Complex rotation, Complex step, before[0]) = (1, Phasor.Of(-rotationPerStretch), 0);
        for (int i = 0; i < readings.Length; i++, rotation *= step)
        {
            before[i + 1] = before[i] + readings[i].Line * rotation;
        }

        return before;
    }

    private static Peak Whole(double rotation, ReadOnlySpan<Complex> before) => new(Length(before[^1]), rotation, 0);

    private static Peak Broken(double rotation, ReadOnlySpan<Complex> before)
    {
        // Where exactly it breaks is settled later.
        Peak best = default;
        for (int at = 1; at < before.Length - 1; at += 3)
        {
            best = best.Or(new(Length(before[at]) + Length(before[^1] - before[at]), rotation, at));
        }

        return best;
    }

    /// <summary>Noise beside a signal makes no break: both sides must have a line of their own.</summary>
    private static int? FindBreak(ReadOnlySpan<Complex> before, Peak broken, double gain)
    {
        ReadOnlySpan<Complex> early = before[..(broken.At + 1)], late = before[broken.At..];
        if (early.Length < 4 || late.Length < 4 || Math.Min(StrengthOf(early), StrengthOf(late)) < Convincing)
        {
            return null;
        }

        double variance = (Scatter(early) + Scatter(late)) / (before.Length - 4);
        if (gain * broken.Height / (before.Length - 1) < Convincing * variance)
        {
            return null;
        }

        // The old timing ends with the old signal: weak pilots after a pause belong to the new one.
        Complex old = Direction(early), next = Direction(late);
        (double floor, double sum, Peak end) = (Length(early[^1]) / broken.At / 4, 0, new(double.MinValue, 0, 1));
        for (int at = 1; at < before.Length - 1; at++)
        {
            Complex line = before[at] - before[at - 1];
            sum += (line / old).Real - Math.Max(floor, (line / next).Real);
            end = end.Or(new(sum, 0, at));
        }

        return end.At;
    }

    private static double StrengthOf(ReadOnlySpan<Complex> before)
    {
        // A few readings may agree by chance, so they count for less.
        (int count, double length) = (before.Length - 1, Length(before[^1] - before[0]));
        return length > 0 ? length * length * (count - 2) / count / (2 * Scatter(before) + 1e-6 * length * length) : 0;
    }

    /// <summary>
    /// The energy of the lines at right angles to their sum, which is noise however the signal's level changes.
    /// </summary>
    private static double Scatter(ReadOnlySpan<Complex> before)
    {
        (Complex back, double energy) = (Complex.Conjugate(Direction(before)), 0);
        for (int i = 1; i < before.Length; i++)
        {
            double across = ((before[i] - before[i - 1]) * back).Imaginary;
            energy += across * across;
        }

        return energy;
    }

    private static Complex Direction(ReadOnlySpan<Complex> before) => (before[^1] - before[0]) / Length(before[^1] - before[0]);

    private static double Length(Complex z) => Math.Sqrt(z.Real * z.Real + z.Imaginary * z.Imaginary);

    private readonly record struct Peak(double Height, double Rotation, int At)
    {
        public Peak Or(Peak other) => other.Height > Height ? other : this;
    }
}

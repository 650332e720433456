using System.Numerics;
using Stream1Bit;

namespace CustomStages;

/// <summary>A local oscillator's phase noise, common to all antennas, as a sum of tones.</summary>
internal sealed class PhaseNoise(double rmsDegrees) : ISignalStage
{
    private static readonly double[] CyclesPerVector = [0.00031, 0.00113, 0.00419, 0.01571, 0.05903];

    // Tiles come from any thread in any order, so the phase is a function of the position and keeps no state.
    public void Apply(SignalTile signal)
    {
        double amplitude = double.DegreesToRadians(rmsDegrees) * Math.Sqrt(2.0 / CyclesPerVector.Length);
        for (int vector = 0; vector < signal.Count; vector++)
        {
            long position = signal.Position + vector;
            double radians = amplitude * CyclesPerVector.Sum(tone => double.SinPi(2 * tone * position));
            var turn = Complex.FromPolarCoordinates(1, radians);
            for (int antenna = 0; antenna < signal.Antennas; antenna++)
            {
                signal[antenna, vector] *= turn;
            }
        }
    }
}

namespace Stream1Bit.IO;

/// <summary>Warns of an antenna whose I and Q are one real signal, as when mono audio is saved as stereo.</summary>
internal sealed class RailCheck(string name, int channels, Warnings warnings)
{
    // Only changes count, since a silent or constant start says nothing. Even 1-bit samples do not agree this often by chance.
    private const int ConvincingChanges = 48;
    private const int MaxValues = 1 << 22;

    private readonly Antenna[] _antennas = new Antenna[channels];
    private long _values;

    [Flags]
    private enum Tie
    {
        None = 0,
        Equal = 1,
        Opposite = 2,
        ZeroQ = 4,
        ZeroI = 8,
        All = 15,
    }

    /// <summary>Looks at the next whole time indices. A sound antenna is cleared within a few samples.</summary>
    public void Inspect(ReadOnlySpan<float> samples)
    {
        if (_values >= MaxValues)
        {
            return;
        }

        _values += samples.Length;
        for (int index = 0; index < channels; index++)
        {
            ref Antenna antenna = ref _antennas[index];
            for (int at = 2 * index; at < samples.Length && antenna.RuledOut != Tie.All; at += 2 * channels)
            {
                antenna.See(samples[at], samples[at + 1]);
            }

            if (antenna.RuledOut != Tie.All && antenna.Changes >= ConvincingChanges)
            {
                Warn(index, Tie.All & ~antenna.RuledOut);
                _values = MaxValues;
                return;
            }
        }
    }

    private void Warn(int antenna, Tie tie)
    {
        string finding = tie switch
        {
            Tie.Equal => "I equals Q",
            Tie.Opposite => "I equals -Q",
            Tie.ZeroQ => "Q is 0",
            _ => "I is 0",
        };
        string place = $"the first {_values / (2 * channels)} samples{(channels > 1 ? $" of antenna {antenna}" : "")}";
        warnings.Add(name, $"{finding} in {place}, so they are one real signal, not IQ. Was it recorded in mono?");
    }

    private struct Antenna
    {
        private (float I, float Q) _last;

        public Tie RuledOut { get; private set; }

        public int Changes { get; private set; }

        public void See(float i, float q)
        {
            RuledOut |= (i == q ? Tie.None : Tie.Equal) | (i == -q ? Tie.None : Tie.Opposite)
                | (q == 0 ? Tie.None : Tie.ZeroQ) | (i == 0 ? Tie.None : Tie.ZeroI);
            Changes += (i, q) == _last ? 0 : 1;
            _last = (i, q);
        }
    }
}

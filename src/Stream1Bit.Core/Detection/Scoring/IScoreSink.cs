namespace Stream1Bit;

/// <summary>Takes the metrics that a search computes, in any order.</summary>
internal interface IScoreSink
{
    void Add(int vector, int hypothesis, double metric);

    /// <summary>Discards a vector's metrics, because those to come are on another scale.</summary>
    void Forget(int vector);

    /// <summary>A metric above which no more of a vector's would change anything.</summary>
    double Ceiling(int vector);
}

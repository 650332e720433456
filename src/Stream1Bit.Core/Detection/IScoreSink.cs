namespace Stream1Bit;

/// <summary>Takes the metrics that a search computes, in any order.</summary>
internal interface IScoreSink
{
    void Add(int vector, int hypothesis, double metric);
}

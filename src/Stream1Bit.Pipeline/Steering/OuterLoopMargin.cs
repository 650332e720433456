using System.Numerics;

namespace Stream1Bit.Pipeline;

/// <summary>What the receiver reports of one code block.</summary>
/// <param name="Start">About where it started in the stream.</param>
/// <param name="End">Where it ended.</param>
/// <param name="Mcs">What it was sent in.</param>
/// <param name="HasPassed">Whether it passed its check.</param>
/// <param name="Iterations">The decoder's.</param>
internal readonly record struct BlockReport(long Start, long End, Mcs Mcs, bool HasPassed, int Iterations);

/// <summary>
/// The dB by which an adapting link distrusts its model, which knows nothing of interference. Failures raise it at once. It
/// falls again only while the decoder has iterations to spare, and more slowly each time that this proves too soon.
/// </summary>
internal sealed class OuterLoopMargin(int mostIterations)
{
    /// <summary>Enough to take any link to its lowest mode.</summary>
    private const double MostDb = 120;

    private const double LeastStepDb = 0.25, MostBler = 0.008;
    private const int LeastFailures = 3, LongestWindow = 2000, CalmBlocks = 64, CalmVectors = 32_768, MostPatience = 64;

    private long _since, _vectors;
    private int _blocks, _failures, _calmBlocks, _slowBlocks, _hardBlocks, _patience = 1;
    private ushort _lastSixteen;
    private bool _wasLowered;

    public double Db { get; private set; }

    /// <summary>Takes the next report. What follows from it holds from position <paramref name="now"/> on.</summary>
    public void Take(BlockReport block, long now)
    {
        if (block.Start < _since)
        {
            return;
        }

        (_blocks, _failures) = _blocks < LongestWindow ? (_blocks, _failures) : (_blocks / 2, _failures / 2);
        (_blocks, _failures) = (_blocks + 1, _failures + (block.HasPassed ? 0 : 1));
        _lastSixteen = (ushort)(_lastSixteen << 1 | (block.HasPassed ? 0 : 1));
        if (_failures >= LeastFailures && (_failures > MostBler * _blocks || (_lastSixteen & 7) == 7))
        {
            Raise(now);
        }
        else if (!block.HasPassed)
        {
            RestartCalm();
        }
        else
        {
            ConsiderLowering(block, now);
        }
    }

    private void Raise(long now)
    {
        double step = (_lastSixteen & 7) == 7 && !_wasLowered ? Math.Max(3, Db)
            : BitOperations.PopCount(_lastSixteen) >= LeastFailures ? Math.Max(0.5, Db / 8)
            : LeastStepDb;
        _patience = _wasLowered ? Math.Min(4 * _patience, MostPatience) : _patience;
        Restart(Math.Min(Db + step, MostDb), now);
    }

    private void ConsiderLowering(BlockReport block, long now)
    {
        (_calmBlocks, _vectors) = (_calmBlocks + 1, _vectors + block.End - block.Start);
        _slowBlocks += block.Iterations > Math.Max(1, 0.35 * mostIterations) ? 1 : 0;
        _hardBlocks += block.Iterations > Math.Max(1, 0.6 * mostIterations) ? 1 : 0;
        bool isEasy = _slowBlocks == 0;
        if (_vectors < CalmVectors * (isEasy ? 1 : _patience) || _calmBlocks < (isEasy ? LeastFailures : CalmBlocks * _patience))
        {
            return;
        }

        if (Db > 0 && _hardBlocks <= _calmBlocks / 20)
        {
            _patience = _wasLowered ? Math.Max(1, _patience / 2) : _patience;
            Restart(Math.Max(0, Db - (isEasy ? Math.Max(0.5, Db / 8) : LeastStepDb)), now);
        }
        else
        {
            _wasLowered = false;
            RestartCalm();
        }
    }

    /// <summary>Blocks that were sent before a change say nothing of it.</summary>
    private void Restart(double db, long now)
    {
        (_wasLowered, Db, _since) = (db < Db, db, now);
        (_blocks, _failures, _lastSixteen) = (0, 0, 0);
        RestartCalm();
    }

    private void RestartCalm() => (_calmBlocks, _vectors, _slowBlocks, _hardBlocks) = (0, 0, 0, 0);
}

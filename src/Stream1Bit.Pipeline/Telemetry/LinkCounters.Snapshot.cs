namespace Stream1Bit.Pipeline;

// Reading: how the counters become a snapshot.
internal sealed partial class LinkCounters
{
    private const double WindowSeconds = 1;

    private readonly Queue<Tally> _window = [];

    public LinkSnapshot Snapshot(bool isFinal)
    {
        IReadOnlyList<StreamScatter> scatter = _scatter.Collect();
        IReadOnlyList<double> spectrum = Spectrum.Collect();
        lock (_gate)
        {
            long time = isFinal ? _closedAt ?? _lastTime : _run.Clock.GetTimestamp();
            bool hasStarted = time >= Schedule.Start;
            Tally now = TallyAt(hasStarted ? _run.Clock.GetElapsedTime(Schedule.Start, time).TotalSeconds : 0);
            Tally before = Slide(now);
            long overdue = _closedAt is null ? Schedule.Overdue(time) : _overdueAtClose;
            bool isOnTime = overdue == 0 && Schedule.IsOnTime(_lastLatency.TotalSeconds, now.Seconds);
            FrameTotals totals = _results.Totals;
            double? cfo = _reception.IsBlind ? _reception.Verified?.Cfo : _channel?.Cfo;
            return new()
            {
                Status = isFinal ? LinkStatus.Finished : StatusOver(before, now, isOnTime),
                IsFinal = isFinal,
                Seconds = now.Seconds,
                Vectors = _vectors,
                DroppedVectors = _dropped,
                OverdueVectors = overdue,
                DegradedVectors = _degraded,
                PilotVectors = _pilots,
                UnlockedVectors = _unlocked,
                LostVectors = _reception.Lost,
                InvalidVectors = totals.InvalidVectors + (_reception.FrontEnd?.InvalidSamples ?? 0),
                ClippedSamples = totals.ClippedSamples + _reception.Clipped,
                VectorsSinceReset = now.Vectors - _atReset.Vectors,
                DroppedSinceReset = now.Dropped - _atReset.Dropped,
                BitsPerSecond = Ratio(now.DataBits, now.Seconds),
                RecentVectorsPerSecond = Ratio(now.Vectors - before.Vectors, now.Seconds - before.Seconds),
                RecentBitsPerSecond = Ratio(now.DataBits - before.DataBits, now.Seconds - before.Seconds),
                SymbolRate = SymbolRate,
                IsSymbolRateAssumed = GivenSymbolRate is null,
                LinkBitsPerSecond = totals.SymbolEnergy > 0 ? null : LinkRateOver(_atStart, now),
                RecentLinkBitsPerSecond = totals.SymbolEnergy > 0 ? null : LinkRateOver(before, now),
                LossOfSignalSeconds = _silent / SymbolRate,
                TargetRate = Schedule.Rate,
                HeldRate = Schedule.Rate is null ? null : isOnTime && now.Dropped + now.Degraded == 0,
                Latency = _latencies.Figures,
                Channels = _channels,
                CacheHits = _cacheHits,
                PrepareSeconds = Ratio(_preparationTime.TotalSeconds, _preparations),
                Retunes = _changes.Retunes,
                Resets = _changes.Resets,
                Detectors = [.. _options.Detectors.Select((kind, i) => new DetectorFigures(
                    kind.Name,
                    now.Errors[i],
                    now.Errors[i] - _atReset.Errors[i],
                    now.Errors[i] - before.Errors[i],
                    _results.Errors[i].ByStream)
                {
                    ByStreamSinceReset = _resultsSinceReset.Errors[i].ByStream,
                    Coded = _options.IsCoded
                        ? new(now.Coded[i], now.Coded[i] - _atReset.Coded[i], now.Coded[i] - before.Coded[i]) : null,
                })],
                Goodput = _options.IsCoded ? GoodputOver(before, now) : null,
                Availability = _availability?.Counts,
                Packets = now.Packets is not { } packets ? null : packets with
                {
                    RecentBitsPerSecond =
                        Ratio(8 * (packets.DeliveredBytes - before.Packets!.DeliveredBytes), now.Seconds - before.Seconds),
                    RecentDelayMilliseconds = packets.MeanDelaySince(before.Packets),
                },
                Evm = totals.SymbolEnergy > 0 ? Math.Sqrt(totals.ErrorEnergy / totals.SymbolEnergy) : null,
                Gain = _reception.Gain,
                IsLocked = _reception is { IsBlind: true, HasEnded: false } && _isSilent ? false : _reception.IsLocked,
                FrontEnd = _waveform is not null || _options.Whiten
                    ? FrontEndFigures.Of(_waveform, _options.Rx, _reception, cfo, _inrDb) : null,
                Channel = _channel is var (index, model, _)
                    ? new(index, model.SnrDb - (_fade?.ExcessDb ?? 0), model.DitherDbm, [.. model.Modes.SingularValues], cfo)
                    {
                        AttenuationDb = _fade?.AttenuationDb,
                    }
                    : null,
                Mode = (_mcs ?? (_options.Adapts ? null : _options.Mcs)) is { } mcs ? new(mcs) : null,
                ModeChanges = _mcsChanges,
                Stages = StageLoads(),
                Queues = _queueDepths(),
                Scatter = scatter,
                SpectrumDb = spectrum,
                SampleRate = _sampleRate,
                IntervalCovers = _options.Pilots > 0 ? "these channels and these estimates of them only" : "these channels only",
            };
        }
    }

    private static double Ratio(double amount, double over) => over > 0 ? amount / over : 0;

    /// <summary>Adds the present to the window, and returns the latest tally that is a whole window old, or the first.</summary>
    private Tally Slide(Tally now)
    {
        _window.Enqueue(now);
        while (_window.Count > 2 && now.Seconds - _window.ElementAt(1).Seconds >= 0.99 * WindowSeconds)
        {
            _window.Dequeue();
        }

        return _window.Peek();
    }

    private LinkStatus StatusOver(Tally before, Tally now, bool isOnTime)
    {
        bool hasBegun = _vectors + _dropped > 0,
            isStill = !hasBegun || (now.Vectors == before.Vectors && now.Seconds > WindowSeconds);
        return _isSilent ? LinkStatus.Stalled
            : hasBegun && _reception.IsLocked == false ? LinkStatus.Searching
            : now.Dropped > before.Dropped ? LinkStatus.Dropping
            : now.Degraded > before.Degraded ? LinkStatus.Degrading
            : isStill && (IsInSink || Holdup == Holdup.Source) ? LinkStatus.Stalled
            : isStill && Holdup == Holdup.Channel ? LinkStatus.Preparing
            : Schedule.Offered == 0 ? LinkStatus.Starting
            : Schedule.Rate is null ? LinkStatus.FlatOut
            : isOnTime ? LinkStatus.HoldingRate : LinkStatus.FallingBehind;
    }

    /// <summary>Null if none of the link's time was judged, as before a block ends or while a channel is prepared.</summary>
    private double? LinkRateOver(Tally before, Tally now)
    {
        double missing = now.MissingVectors - before.MissingVectors;
        if (_options.IsCoded && now.Coded[0].Blocks == before.Coded[0].Blocks && missing == 0)
        {
            return null;
        }

        double bits = _options.IsCoded ? now.Coded[0].GoodBits - before.Coded[0].GoodBits : now.DataBits - before.DataBits;
        if (_options.IsCoded && now.Dropped > before.Dropped && now.DataVectors.All > before.DataVectors.All)
        {
            // A drop also wastes the rest of the blocks that it cuts, so the whole ones stand for those.
            long whole = now.DataVectors.InWholeBlocks - before.DataVectors.InWholeBlocks;
            bits *= (double)(now.DataVectors.All - before.DataVectors.All) / whole;
        }

        double rate = SymbolRate * bits / (now.Vectors - before.Vectors + missing);
        return double.IsFinite(rate) ? rate : null;
    }

    private Goodput GoodputOver(Tally before, Tally now)
    {
        (CodedCounts all, CodedCounts recent) = (now.Coded[0], now.Coded[0] - before.Coded[0]);
        (double window, int dataBits) =
            (now.Seconds - before.Seconds, new BlockFormat(_options.Mcs, _options.BlockBits).DataBits);
        return new(Ratio(all.GoodBits, now.Seconds), Ratio(all.GoodBits, _vectors + _dropped), Ratio(recent.GoodBits, window))
        {
            CapacityBitsPerSecond = Ratio(all.Blocks * dataBits, now.Seconds),
            RecentCapacityBitsPerSecond = Ratio(recent.Blocks * dataBits, window),
        };
    }

    private StageLoad[] StageLoads()
    {
        Stage[] stages =
            [.. Enum.GetValues<Stage>().Where(stage => _options.IsCoded || stage is not (Stage.Encode or Stage.Decode))];
        double[] seconds =
            [.. stages.Select(stage => (double)_stageClocks.Sum(clock => clock.Ticks(stage)) / _run.Clock.TimestampFrequency)];
        double total = seconds.Sum();
        return
        [
            .. stages.Select(
                (stage, i) => new StageLoad(stage.ToString().ToLowerInvariant(), seconds[i], Ratio(seconds[i], total))),
        ];
    }
}

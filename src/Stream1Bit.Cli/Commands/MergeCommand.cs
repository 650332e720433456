using Stream1Bit.Sweeps;

namespace Stream1Bit.Cli;

internal sealed class MergeCommand : ICommand
{
    public string Name => "merge";

    public string Summary => "Join the shards of a sweep into the table and plot that one machine would make.";

    public IReadOnlyList<string> Examples => ["merge part0 part1 --out whole"];

    public IReadOnlyList<Operand> Operands => [new("DIR", "The folder of each shard", Repeats: true)];

    public IReadOnlyList<Flag> Flags { get; } = [SweepFlags.Out, SweepFlags.XAxis, Flag.Json];

    public Task RunAsync(Arguments arguments, Terminal terminal, CancellationToken stop)
    {
        string folder = SweepFlags.Folder(arguments);
        return Interruptible.RunAsync(folder, terminal, Merge, stop);

        void Merge()
        {
            (SweepPlan plan, SweepRow[] rows) =
                ShardMerger.Merge(arguments.Operands, folder, arguments[SweepFlags.XAxis], terminal.Warn, stop);
            SweepDisplay.Report(terminal, folder, new(plan, Shard.Whole), rows);
        }
    }
}

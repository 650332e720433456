using System.Diagnostics.CodeAnalysis;
using System.Reactive.Disposables;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Threading.Channels;

namespace Stream1Bit.Pipeline;

/// <summary>Publishes snapshots. Each subscriber has a small mailbox that drops its oldest, and a pump of its own.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The subject holds no resource, and must serve subscribers after the run.")]
internal sealed class TelemetryHub
{
    private const int MailboxSize = 8;

    private readonly ReplaySubject<LinkSnapshot> _subject = new(bufferSize: 1);
    private readonly Action<string>? _warn;
    private volatile LinkSnapshot _latest;

    public TelemetryHub(LinkSnapshot first, Action<string>? warn)
    {
        (_latest, _warn) = (first, warn);
        _subject.OnNext(first);
    }

    public LinkSnapshot Latest => _latest;

    public IObservable<LinkSnapshot> Snapshots => Observable.Create<LinkSnapshot>(Subscribe);

    public void Publish(LinkSnapshot snapshot) => _subject.OnNext(_latest = snapshot);

    public void Finish(LinkSnapshot final, Exception? fault = null)
    {
        Publish(final);
        if (fault is null)
        {
            _subject.OnCompleted();
        }
        else
        {
            _subject.OnError(fault);
        }
    }

    private IDisposable Subscribe(IObserver<LinkSnapshot> observer)
    {
        var bounds = new BoundedChannelOptions(MailboxSize) { FullMode = BoundedChannelFullMode.DropOldest };
        var mailbox = Channel.CreateBounded<LinkSnapshot>(bounds);
        Exception? linkFault = null;
        IDisposable subscription = _subject.Subscribe(
            snapshot => mailbox.Writer.TryWrite(snapshot),
            fault =>
            {
                linkFault = fault;
                mailbox.Writer.TryComplete();
            },
            () => mailbox.Writer.TryComplete());
        _ = Task.Run(() => PumpAsync(mailbox.Reader, observer, () => linkFault));
        return new CompositeDisposable(subscription, Disposable.Create(() => mailbox.Writer.TryComplete()));
    }

    private async Task PumpAsync(
        ChannelReader<LinkSnapshot> mailbox, IObserver<LinkSnapshot> observer, Func<Exception?> linkFault)
    {
        try
        {
            await foreach (LinkSnapshot snapshot in mailbox.ReadAllAsync().ConfigureAwait(false))
            {
                observer.OnNext(snapshot);
            }

            if (linkFault() is { } fault)
            {
                observer.OnError(fault);
            }
            else
            {
                observer.OnCompleted();
            }
        }
        catch (Exception thrown)
        {
            // A subscriber with no error handler rethrows the link's own fault, which RunAsync already reports.
            if (thrown != linkFault())
            {
                _warn?.Invoke($"A telemetry subscriber failed and was dropped: {thrown.Message}");
            }
        }
    }
}

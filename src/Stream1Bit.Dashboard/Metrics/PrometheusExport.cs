using System.Diagnostics.Metrics;
using Prometheus;

namespace Stream1Bit.Dashboard;

/// <summary>One meter in Prometheus's format. The library's adapter hears the whole process, and would mix links.</summary>
internal sealed class PrometheusExport : IDisposable
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly MeterListener _listener = new();
    private readonly MetricFactory _factory;

    public PrometheusExport(Meter meter)
    {
        _factory = Metrics.WithCustomRegistry(_registry);
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter == meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Record(instrument, value, tags.ToArray()));
        _listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Record(instrument, value, tags.ToArray()));
        _listener.Start();
    }

    public async Task<byte[]> ScrapeAsync()
    {
        _listener.RecordObservableInstruments();
        using var text = new MemoryStream();
        await _registry.CollectAndExportAsTextAsync(text).ConfigureAwait(false);
        return text.ToArray();
    }

    public void Dispose() => _listener.Dispose();

    private void Record(Instrument instrument, double value, KeyValuePair<string, object?>[] tags)
    {
        (string name, string help) = (instrument.Name.Replace('.', '_'), instrument.Description!);
        string[] keys = [.. tags.Select(tag => tag.Key)], labels = [.. tags.Select(tag => (string)tag.Value!)];
        if (instrument is ObservableGauge<double>)
        {
            _factory.CreateGauge(name, help, keys).WithLabels(labels).Set(value);
        }
        else
        {
            _factory.CreateCounter(name + "_total", help, keys).WithLabels(labels).IncTo(value);
        }
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace Stream1Bit.Tests.Monitoring;

public sealed partial class BrowserTests
{
    [SkippableFact]
    public async Task The_page_counts_up_and_shows_the_ber_rise_when_the_dither_is_lowered()
    {
        const string Title = "<img id=injected src=x>.cf32";
        using ChromeDriver browser = OpenBrowser();
        await using ServedLink served = await ServedLink.StartAsync(new() { Title = Title, Token = "sesame" });
        await browser.Navigate().GoToUrlAsync(served.Dashboard.Address + "#token=sesame");
        IWebElement Find(string id) => browser.FindElement(By.Id(id));
        long Vectors() => long.Parse(Find("vectors").Text, NumberStyles.AllowThousands, CultureInfo.InvariantCulture);

        await Loopback.UntilAsync(() => Vectors() > 0);
        long first = Vectors();
        await Loopback.UntilAsync(() => Vectors() > first + 10_000);
        double before = ReadRatio(Find("ber-ml").Text);

        Find("dither").SendKeys(Keys.Control + "a" + Keys.Null + "-10" + Keys.Enter);
        await Loopback.UntilAsync(() => served.Link.Latest.Channel!.DitherDbm == -10);
        Find("reset").Click();
        await Loopback.UntilAsync(() => served.Link.Latest.Resets == 1 && ReadRatio(Find("ber-ml").Text) > 3 * before);

        Assert.Equal(Title, Find("title").Text);
        Assert.Empty(browser.FindElements(By.Id("injected")));
        Assert.False(Find("goodput-tile").Displayed);
        Assert.Equal(2, browser.FindElements(By.CssSelector("#constellations canvas")).Count);
        Assert.Empty(browser.Manage().Logs.GetLog(LogType.Browser).Where(entry => entry.Level == LogLevel.Severe).ToList());
    }

    [SkippableFact]
    public async Task A_bridges_page_shows_its_blocks_and_packets_and_fits_a_phone()
    {
        using ChromeDriver browser = OpenBrowser();
        browser.ExecuteCdpCommand(
            "Emulation.setDeviceMetricsOverride",
            new() { ["width"] = 360, ["height"] = 740, ["deviceScaleFactor"] = 1, ["mobile"] = false });
        await using ServedLink served = await ServedLink.StartBridgeAsync();
        await browser.Navigate().GoToUrlAsync(served.Dashboard.Address);
        await Loopback.UntilAsync(() => browser.FindElements(By.Id("decoded-ml")) is [{ Text.Length: > 0 }]);

        Assert.True(browser.FindElement(By.Id("goodput-tile")).Displayed);
        Assert.Equal(
            ("3", "Available"), (browser.FindElement(By.Id("packets")).Text, browser.FindElement(By.Id("availability")).Text));
        Assert.Equal(4, browser.FindElements(By.CssSelector("#strips canvas")).Count);
        Assert.Contains("0 undetected", browser.FindElement(By.Id("blocks-ml")).Text);
        Assert.InRange((long)browser.ExecuteScript("return document.documentElement.scrollWidth")!, 1, 360);
        Assert.Empty(browser.Manage().Logs.GetLog(LogType.Browser).Where(entry => entry.Level == LogLevel.Severe).ToList());
    }

    [SkippableFact]
    public async Task A_symbol_level_links_page_has_its_own_rate_and_no_dither_control()
    {
        using ChromeDriver browser = OpenBrowser();
        await using ServedLink served = await ServedLink.EmulateAsync(new() { Transmitter = TransmitterKind.SymbolLevel });
        await browser.Navigate().GoToUrlAsync(served.Dashboard.Address);
        await Loopback.UntilAsync(() => browser.FindElement(By.Id("link-rate")).Text == "240k");

        Assert.Equal(
            ["snr", "rate", "new-channel", "reset"],
            "snr dither rate new-channel reset".Split(' ').Where(id => browser.FindElement(By.Id(id)).Displayed));
    }

    /// <summary>With both paths given, Selenium has nothing to download.</summary>
    private static ChromeDriver OpenBrowser()
    {
        var options = new ChromeOptions { BinaryLocation = Installed.Program("chromium") };
        options.AddArguments(
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        options.AddArguments(Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>());
        options.SetLoggingPreference(LogType.Browser, LogLevel.Severe);
        string driver = Installed.Program("chromedriver");
        return new(ChromeDriverService.CreateDefaultService(Path.GetDirectoryName(driver), Path.GetFileName(driver)), options);
    }

    private static double ReadRatio(string text) => Ratio().Match(text) is { Success: true, Groups: var groups }
        ? double.Parse(groups[1].Value, CultureInfo.InvariantCulture) / Math.Pow(10, "⁰¹²³⁴⁵⁶⁷⁸⁹".IndexOf(groups[2].Value[0]))
        : double.NaN;

    [GeneratedRegex("([0-9.]+)×10⁻(.)$")]
    private static partial Regex Ratio();
}

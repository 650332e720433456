#!/usr/bin/python3
"""Measures and draws the goodput of adaptive links against SNR, under the capacity bound. Needs NumPy and Matplotlib."""
import argparse
import json
import subprocess
import tempfile

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from product import ROOT, published

SNRS_DB = np.arange(-20, 26, 5)
CHANNELS, VECTORS = 20, 10_000
LINKS = {
    "symbol-level": (["--transmitter", "symbol-level"], "#0072B2", "o-"),
    "paper's, BLMMSE": (["--detector", "blmmse"], "#D55E00", "s--"),
    "paper's, ML, up to 4,096 hypotheses": (["--detector", "ml"], "#009E73", "^-"),
}


def report(program: str, *arguments: str) -> dict:
    return json.loads(subprocess.run([program, *arguments, "--json"], check=True, capture_output=True).stdout)


def capacity(channel: np.ndarray, power: float) -> float:
    """Water-filling over the singular values."""
    floors = np.sort(1 / np.maximum(np.linalg.svd(channel, compute_uv=False) ** 2, 1e-30))
    levels = (power + np.cumsum(floors)) / np.arange(1, len(floors) + 1)
    used = np.count_nonzero(levels > floors)
    return float(np.log2(levels[used - 1] / floors[:used]).sum())


def bound(program: str, folder: str) -> list[float]:
    report(program, "run", "--streams", "1", "--coherence", "1", "--vectors", str(CHANNELS), "--record", f"{folder}/h")
    channels = np.load(f"{folder}/h.channel.npy")
    return [np.mean([capacity(h, 2 / np.pi * 10 ** (snr / 10)) for h in channels]) for snr in SNRS_DB]


def nanoseconds(program: str, flags: list[str]) -> float:
    """All stages' time for one vector at 5 dB, on one thread."""
    run = report(program, "run", "--adapt", *flags, "--coherence", "2M", "--vectors", "2M", "--threads", "1")
    return 1e9 * sum(stage["seconds"] for name, stage in run["stages"].items() if name != "source") / run["vectors"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="a published stream1bit; by default this checkout is published")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "goodput", "font.size": 11})
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    with published(parser.parse_args().program) as program, tempfile.TemporaryDirectory() as folder:
        limit = bound(program, folder)
        axes.plot(SNRS_DB, limit, "k:", label="capacity of H at 2/π of the power")
        print("SNR", *SNRS_DB, "\ncapacity", *(f"{bits:.1f}" for bits in limit))
        for number, (name, (flags, color, style)) in enumerate(LINKS.items()):
            rows = report(program, "sweep", "--out", f"{folder}/{number}", "--adapt", *flags, "--channels", str(CHANNELS),
                          "--vectors", str(VECTORS), "--snr-db", ",".join(map(str, SNRS_DB)))["rows"]
            goodput, cost = [row["goodput_bits_per_vector"] for row in rows], nanoseconds(program, flags)
            axes.plot(SNRS_DB, goodput, style, color=color, label=f"{name}: {cost:.0f} ns a vector")
            print(name, *(f"{bits:.1f}" for bits in goodput), f"{cost:.0f} ns; BLER", *(f"{row['bler']:.4f}" for row in rows))
    axes.set(xlabel="SNR (dB)", ylabel="Goodput (bits a vector)", ylim=(0, None))
    axes.grid(color="#D8D8D8")
    axes.legend()
    figure.savefig(ROOT / "docs/images/goodput-adaptive.svg", metadata={"Date": None, "Creator": None, "Type": None})


if __name__ == "__main__":
    main()

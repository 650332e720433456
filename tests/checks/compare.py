#!/usr/bin/python3
"""Runs Stream1Bit and the NumPy baseline side by side, and prints the table in docs/performance.md.

The two take turns, seed after seed, so that a machine whose speed wanders treats them alike. Each figure is a median,
and each ratio the median of the ratios within a turn. The baseline needs NumPy, SciPy and OpenBLAS.
"""
import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

from product import published, report

AGAINST_BASELINE = ["--streams 3", "--streams 3 --rx 64", "--streams 1", "--streams 2", "--dither-dbm 15", "--dither-dbm 30"]
MANY_STREAMS = "--detector near-ml --streams 6 --rx 64 --dither-dbm -3"

# Name, then the options and environment of a variant, then the options that it is divided by.
AGAINST_ITSELF = [
    ("`--streams 4`", "--streams 4", {}, ""),
    ("`--coherence 10000`, over one fixed channel", "--coherence 10000", {}, "--coherence inf"),
    ("`--threads 2`, over `--threads 1`", "--threads 2", {}, "--threads 1"),
    ("256-bit registers", "", {"DOTNET_EnableAVX512": "0"}, ""),
    ("128-bit registers", "", {"DOTNET_EnableAVX2": "0"}, ""),
    ("`--detector shared-dither`", "--detector shared-dither", {}, ""),
    (f"`{MANY_STREAMS}`", MANY_STREAMS, {}, ""),
]


def baseline(options: str, seconds: float) -> dict:
    # These two variables would hold OpenBLAS to a slower kernel.
    environment = {name: value for name, value in os.environ.items() if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    command = [sys.executable, str(Path(__file__).with_name("numpy_link.py")), *options.split(), "--seconds", str(seconds)]
    return json.loads(subprocess.check_output(command, env=environment))


def print_row(name: str, pairs: list[tuple[dict, dict]]) -> None:
    rates = [(ours["vectors_per_second"], theirs["vectors_per_second"]) for ours, theirs in pairs]
    times = [(ours["prepare_seconds"] * 1e3, theirs["prepare_seconds"] * 1e3) for ours, theirs in pairs]
    print(f"| {name} | {median(a for a, _ in rates):,.0f} | {median(b for _, b in rates):,.0f} "
          f"| {median(a / b for a, b in rates):.3g}× | {median(a for a, _ in times):,.1f} "
          f"| {median(b for _, b in times):,.1f} | {median(b / a for a, b in times):.3g}× |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="a published stream1bit; by default this checkout is published")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=2)
    args = parser.parse_args()
    with published(args.program) as program:
        def run(options: str, seed: int, **environment: str) -> dict:
            return report(program, f"run {options} --seed {seed} --duration {args.seconds}", **environment)

        seeds = range(1, args.seeds + 1)
        print("| Link | vectors/s | Baseline | Ratio | Prepare, ms | Baseline | Ratio |\n|---|--:|--:|--:|--:|--:|--:|")
        for options in AGAINST_BASELINE:
            print_row(f"`{options}`", [(run(options, seed), baseline(options, args.seconds)) for seed in seeds])
        print("\n| Variant | vectors/s | Default | Ratio | Prepare, ms | Default | Ratio |\n|---|--:|--:|--:|--:|--:|--:|")
        for name, options, environment, reference in AGAINST_ITSELF:
            print_row(name, [(run(options, seed, **environment), run(reference, seed)) for seed in seeds])


if __name__ == "__main__":
    main()

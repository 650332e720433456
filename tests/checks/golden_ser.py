#!/usr/bin/env python3
"""Runs every row of tests/Data/golden/ser.csv through `stream1bit sweep`, and compares in combined standard errors."""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

GOLDEN = Path(__file__).resolve().parents[1] / "Data" / "golden" / "ser.csv"
OPTIONS = ("tx", "rx", "streams", "snr_db", "dither_dbm")
DETECTORS = ("ml", "blmmse")
LIMIT = 4


def grids(rows):
    """Joins rows of one budget into as few full grids as it can, one option at a time."""
    cells = [((row["channels"], row["vectors_per_channel"]), *((row[option],) for option in OPTIONS)) for row in rows]
    for axis in range(len(OPTIONS), 0, -1):
        joined = defaultdict(tuple)
        for cell in cells:
            joined[cell[:axis], cell[axis + 1:]] += cell[axis]
        cells = [(*before, values, *after) for (before, after), values in joined.items()]
    return cells


def sweep(program, grid, scale):
    (channels, vectors), *axes = grid
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "sweep", "--json", "--out", folder, "--detector", ",".join(DETECTORS),
                   "--channels", str(max(2, round(int(channels) * scale))), "--vectors", vectors]
        for option, values in zip(OPTIONS, axes):
            command += ["--" + option.replace("_", "-"), ",".join(values)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["rows"]


def point(row):
    return tuple(float(row[option]) for option in OPTIONS)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the published stream1bit")
    parser.add_argument("--scale", type=float, default=1, help="the share of each row's channels to run")
    arguments = parser.parse_args()

    with GOLDEN.open(newline="") as file:
        golden = list(csv.DictReader(file))
    ours = {(point(row), row["detector"]): row
            for grid in grids(golden) for row in sweep(arguments.program, grid, arguments.scale)}

    deviations = []
    for expected in golden:
        for detector in DETECTORS:
            row, ser = ours[point(expected), detector], float(expected[detector + "_ser"])
            deviation = (row["ser"] - ser) / math.hypot(row["ser_stderr"], float(expected[detector + "_stderr"]))
            name = " ".join(f"{option}={expected[option]}" for option in OPTIONS) + " " + detector
            print(f"{name:56} {row['ser']:.3e} against {ser:.3e} {deviation:+6.2f}")
            deviations.append((abs(deviation), name))

    worst, name = max(deviations)
    print(f"Worst of {len(deviations)}: {worst:.2f} standard errors, at {name}. The limit is {LIMIT}.")
    return 0 if worst <= LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())

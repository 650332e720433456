#!/usr/bin/env python3
"""Times two builds in turns, and prints the median ratio of their rates over several seeds.

Flags after the two programs go to both. The second build's figure may be another, such as its goodput.
"""
import argparse
import json
import shlex
import statistics
import subprocess

parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
parser.add_argument("before")
parser.add_argument("after")
parser.add_argument("--seeds", type=int, default=5)
parser.add_argument("--seconds", default="4")
parser.add_argument("--after-flags", default="", help="for the second build only")
parser.add_argument("--after-key", default="bits_per_second")
options, flags = parser.parse_known_args()


def rate(program, seed, key, more):
    command = [program, "run", "--json", "--duration", options.seconds, "--seed", str(seed), *flags, *more]
    return json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)[key]


pairs = []
for seed in range(1, options.seeds + 1):
    turns = [(options.before, seed, "bits_per_second", []),
             (options.after, seed, options.after_key, shlex.split(options.after_flags))]
    order = 1 if seed % 2 else -1  # neither build always goes first
    pairs.append([rate(*turn) for turn in turns[::order]][::order])

before, after = (statistics.median(column) / 1e6 for column in zip(*pairs))
ratios = sorted(second / first for first, second in pairs)
print(f"{before:.1f} and {after:.1f} Mbit/s; ratio {statistics.median(ratios):.3f} ({ratios[0]:.3f} to {ratios[-1]:.3f})")

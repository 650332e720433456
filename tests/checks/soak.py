#!/usr/bin/python3
"""Long runs on Linux: memory must stay flat, counts must add up, and a recording must replay to the same counts."""
import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from product import published, report

BITS_A_VECTOR = 12
RECORDING_BYTES = 1.8e9


def check(name: str, run: dict) -> None:
    memory, counts = run["memory"], run["detectors"]["ml"]
    early, late = median(memory[10:30]), median(memory[-20:])
    print(f"{name}: {run['vectors']:,} vectors, {run['dropped_vectors']:,} dropped, {counts['bits']:,} bits, "
          f"{run['channels']:,} channels; memory {memory[9]:.0f} MB at 10 s, {memory[min(99, len(memory) - 1)]:.0f} at 100 s, "
          f"{late:.0f} at the end, {max(memory):.0f} at most", flush=True)
    assert counts["bits"] == BITS_A_VECTOR * run["vectors"], "the counts do not add up"
    assert sum(stream["bit_errors"] for stream in counts["streams"]) == counts["bit_errors"], "the streams do not add up"
    assert late < 1.25 * early, "memory grew"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="a published stream1bit; by default this checkout is published")
    parser.add_argument("--seconds", type=int, default=600)
    args = parser.parse_args()
    rate = int(RECORDING_BYTES / 128 / args.seconds)
    with published(args.program) as program, tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        flat_out = pool.submit(report, program, f"run --duration {args.seconds} --dashboard 0")
        pacing = f"--duration {args.seconds} --rate {rate} --on-overload drop"
        paced = report(program, f"run {pacing} --coherence 20k --record {folder}/soak")
        check("Flat out with the dashboard", flat_out.result())
        check("Paced with a recording", paced)
        assert paced["vectors"] + paced["dropped_vectors"] == rate * args.seconds, "vectors went uncounted"
        replay = report(program, f"decode {folder}/soak.sigmf-meta")
        assert replay["detectors"]["ml"]["streams"] == paced["detectors"]["ml"]["streams"], "the replay differs"
        print(f"The replay agrees, at {replay['vectors_per_second']:,.0f} vectors/s")


if __name__ == "__main__":
    main()

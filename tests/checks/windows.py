#!/usr/bin/python3
"""Runs a self-contained win-x64 build under Wine, and holds its counts to the Linux build's. On Debian it needs: wine wine64"""
import argparse
import json
import os
import random
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from product import ROOT, published

PATIENCE_SECONDS = 300
LINKS = ["--vectors 20k --detector ml,blmmse",
         "--vectors 20k --streams 2 --snr-db -3 --code-rate 3/4 --pilots 512",
         "--vectors 20k --transmitter symbol-level --streams 4 --snr-db -8"]


class Program:
    """One build, with a folder of its own to work in."""

    def __init__(self, command: list[str], folder: Path):
        self.command, self.folder = command, folder
        folder.mkdir()

    @contextmanager
    def started(self, arguments: str) -> Iterator[subprocess.Popen]:
        pipe = subprocess.PIPE
        with subprocess.Popen(self.command + arguments.split(), cwd=self.folder, stdin=pipe, stdout=pipe, stderr=pipe) as process:
            try:
                yield process
            finally:
                process.kill()

    def output(self, arguments: str, given: bytes = b"") -> bytes:
        with self.started(arguments) as process:
            output, errors = process.communicate(given, PATIENCE_SECONDS)
        assert process.returncode == 0, f"{arguments} exited with {process.returncode}: {errors.decode()}"
        return output

    def counts(self, arguments: str, given: bytes = b"") -> dict:
        return counts_in(json.loads(self.output(f"{arguments} --json", given)))


def counts_in(report: dict) -> dict:
    counts = {name: (each["bits"], each["bit_errors"], each["symbol_errors"], each.get("coded") and each["coded"]["block_errors"])
              for name, each in report["detectors"].items()}
    assert all(bits > errors > 0 for bits, errors, *_ in counts.values()), f"counts without errors show little: {counts}"
    return counts


def same(name: str, linux: object, windows: object) -> None:
    assert linux == windows, f"{name} differs: {str(linux)[:300]} on Linux, {str(windows)[:300]} on Windows"
    print(f"{name}: the same", flush=True)


def run_and_decode(linux: Program, windows: Program) -> None:
    for number, link in enumerate(LINKS):
        counts = linux.counts(f"run {link} --record {number}é")
        same(f"run {link}", counts, windows.counts(f"run {link} --record {number}é"))
        same("  Linux's recording, decoded", counts, windows.counts(f"decode ..\\linux\\{number}é.sigmf-meta"))
        same("  its recording, decoded on Linux", counts, linux.counts(f"decode ../windows/{number}é.sigmf-meta"))
    for program in linux, windows:
        shutil.copytree(ROOT / "samples/recording", program.folder / "sample")
    arguments = "decode sample/backhaul.sigmf-meta --bits-out -"
    same(arguments, linux.output(arguments), windows.output(arguments))


def pipes(linux: Program, windows: Program) -> None:
    samples = linux.output("convert 0é.sigmf-meta -")
    same("convert to a pipe", samples, windows.output("convert ../linux/0é.sigmf-meta -"))
    same("decode from a pipe", *(program.counts("decode - --seed 1", samples) for program in (linux, windows)))
    for arguments in "run --bits-out -", "run --rate 1k", "convert 0é.sigmf-meta -":
        with windows.started(arguments) as process:
            assert process.stdout and process.stderr and process.stdout.read(1), f"{arguments} wrote nothing"
            process.stdout.close()
            assert process.wait(PATIENCE_SECONDS) == 1, f"{arguments} exited with {process.returncode}"
            assert any(line.startswith(b"error: Broken pipe") for line in process.stderr), f"{arguments} gave no cause"
        print(f"{arguments} into a closed pipe: exit code 1", flush=True)


def sweep(linux: Program, windows: Program) -> None:
    for program in linux, windows:
        # The second run resumes the first, so it replaces files that exist.
        for draws in 2, 3:
            program.output(f"sweep --out sweep --snr-db 0:10:5 --detector ml,blmmse --draws {draws}")
    same("sweep", *((program.folder / "sweep/results.csv").read_text() for program in (linux, windows)))


def free_port(kind: socket.SocketKind) -> int:
    with socket.socket(type=kind) as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


def ask(port: int, path: str, change: dict | None = None) -> bytes:
    body = json.dumps(change).encode() if change else None
    request = Request(f"http://127.0.0.1:{port}{path}", body, {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE_SECONDS) as reply:
        return reply.read()


def snapshots(process: subprocess.Popen, port: int) -> Iterator[dict]:
    """The dashboard's figures from when it answers, for as long as the caller's patience should last."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        try:
            yield json.loads(ask(port, "/api/snapshot"))
        except OSError:
            pass
    raise AssertionError(f"the dashboard never showed what was awaited; the exit code is {process.returncode}")


def dashboard(linux: Program, windows: Program) -> None:
    port = free_port(socket.SOCK_STREAM)

    # The input stays open, so the figures come to rest. Whole frames leave nothing waiting for more.
    samples = (linux.folder / "0é.sigmf-data").read_bytes()[:4096 * 128]
    with windows.started(f"decode - --seed 1 --frame-size 64 --dashboard {port} --json") as process:
        assert process.stdin
        process.stdin.write(samples)
        process.stdin.flush()
        shown = next(now for now in snapshots(process, port) if now["vectors"] == 4096)
        same("The dashboard's counts", linux.counts("decode - --seed 1", samples), counts_in(shown))
        assert b"<html" in ask(port, "/") and b"stream1bit_" in ask(port, "/metrics"), "the page or the metrics are missing"
        process.communicate(timeout=PATIENCE_SECONDS)
        assert process.returncode == 0, f"decode exited with {process.returncode}"


def bridge(program: Program) -> dict:
    """Datagrams go there and back, after one has met a closed port, which Windows reports on the sender's next read."""
    port, listen, target = free_port(socket.SOCK_STREAM), free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_DGRAM)
    arguments = f"bridge --udp 127.0.0.1:{listen},127.0.0.1:{target} --rate 20k --snr-db 15 --queue 10s --dashboard {port} --json"
    with program.started(arguments) as process, socket.socket(type=socket.SOCK_DGRAM) as near, \
            socket.socket(type=socket.SOCK_DGRAM) as far:
        next(now for now in snapshots(process, port) if now["vectors"] > 0)
        near.sendto(b"to nobody", ("127.0.0.1", listen))
        next(now for now in snapshots(process, port) if now["packets"]["offered"] == 1 and not now["packets"]["pending"])
        far.bind(("127.0.0.1", target))
        near.settimeout(PATIENCE_SECONDS)
        far.settimeout(PATIENCE_SECONDS)
        for size in range(1, 1473, 77):
            sent = random.Random(size).randbytes(size)
            near.sendto(sent, ("127.0.0.1", listen))
            arrived, sender = far.recvfrom(2000)
            far.sendto(arrived[::-1], sender)
            assert (arrived, near.recvfrom(2000)) == (sent, (sent[::-1], ("127.0.0.1", listen))), "a datagram went astray"
        assert json.loads(ask(port, "/api/control", {"snr_db": 20}))["applied"], "the dashboard's control did nothing"
        changed = (now["packets"] for now in snapshots(process, port) if now["channel"]["snr_db"] == 20)
        packets = next(each for each in changed if not each["pending"])

    # Only Linux learns of the closed port in time to count that one datagram as dropped.
    assert packets["dropped"] <= 1, f"datagrams were dropped: {packets}"
    return {"offered": packets["offered"], "lost": packets["lost"], "crossed": packets["delivered"] + packets["dropped"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="a published stream1bit; by default this checkout is published")
    parser.add_argument("--windows-program", help="the same for stream1bit.exe")
    args = parser.parse_args()
    if not shutil.which("wine"):
        raise SystemExit("Wine is not installed.")
    with published(args.program) as native, published(args.windows_program, windows=True) as foreign, \
            tempfile.TemporaryDirectory() as folder:
        # Wine cannot run code that is written through one mapping and run through another. Nothing here needs Mono or Gecko.
        os.environ.update(WINEPREFIX=f"{folder}/wine", WINEDEBUG="-all", WINEDLLOVERRIDES="mshtml=", LC_ALL="C.UTF-8",
                          DOTNET_EnableWriteXorExecute="0")
        linux = Program([os.path.abspath(native)], Path(folder, "linux"))
        windows = Program(["wine", os.path.abspath(foreign)], Path(folder, "windows"))
        try:
            # Wine's services would otherwise start with each command, and hold its pipes open.
            os.mkdir(f"{folder}/wine")
            quiet = subprocess.DEVNULL
            subprocess.run(["wineserver", "--persistent"], check=True)
            subprocess.run(["wine", "wineboot"], check=True, stdout=quiet, stderr=quiet,
                           env=os.environ | {"WINEDLLOVERRIDES": "mscoree,mshtml="})
            for check in run_and_decode, pipes, sweep, dashboard:
                check(linux, windows)
            same("bridge --udp", bridge(linux), bridge(windows))
        finally:
            subprocess.run(["wineserver", "--kill"])
            subprocess.run(["wineserver", "--wait"])


if __name__ == "__main__":
    main()

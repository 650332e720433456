"""Runs the published stream1bit program for the checks in this folder."""
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@contextmanager
def published(given: str | None, checkout: Path = ROOT, windows: bool = False) -> Iterator[str]:
    """The program at the given path, or else a fresh publish of this checkout."""
    with tempfile.TemporaryDirectory() as folder:
        if given is None:
            # A build for another system keeps out of the checkout's own build folders.
            target = ["-r", "win-x64", "--self-contained", "--artifacts-path", f"{folder}/build"] if windows else []
            subprocess.run(["dotnet", "publish", checkout / "src/Stream1Bit.Cli", "-c", "Release", "-o", folder, *target],
                           check=True, stdout=subprocess.DEVNULL)
        yield given or f"{folder}/stream1bit{'.exe' if windows else ''}"


@contextmanager
def published_at(commit: str) -> Iterator[str]:
    """The program as it was at a commit. A path is taken for a program that is already published."""
    if os.path.isfile(commit):
        yield commit
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "-C", folder, "checkout", "--quiet", "--detach", commit], check=True)
        with published(None, Path(folder)) as program:
            yield program


def report(program: str, arguments: str, **environment: str) -> dict:
    """The --json report of one command, with its resident memory in MB each second added as "memory"."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([program, *arguments.split(), "--json"], stdout=output, stderr=subprocess.DEVNULL,
                                   env=os.environ | environment)
        memory: list[float] = []
        while True:
            try:
                process.wait(timeout=1)
                break
            except subprocess.TimeoutExpired:
                memory.extend(resident_megabytes(process.pid))
        if process.returncode != 0:
            raise SystemExit(f"stream1bit {arguments} exited with {process.returncode}")
        output.seek(0)
        return json.load(output) | {"memory": memory}


def resident_megabytes(pid: int) -> list[float]:
    """One reading, or none where there is no /proc or the process has just ended."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    except OSError:
        return []
    return [pages * os.sysconf("SC_PAGE_SIZE") / 1e6] if pages else []


def seconds_to_lines(program: str, lines: int) -> list[float]:
    """When each of the first lines of a run appears."""
    start = time.perf_counter()
    with subprocess.Popen([program, "run", "--duration", "1s"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        return [time.perf_counter() - start for _ in process.stdout][:lines]

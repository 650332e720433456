#!/usr/bin/python3
"""Runs every stream1bit command in the README and docs/, page by page in a scratch folder.

A command that is still going after a few seconds gets a Ctrl-C. The one that needs a Slurm cluster is left out.
"""
import argparse
import re
import shlex
import shutil
import signal
import subprocess
import tempfile

from product import ROOT, published

PATIENCE_SECONDS = 6


def outcome(program: str, command: str, folder: str) -> tuple[bool, str]:
    with subprocess.Popen([program, *shlex.split(command)], cwd=folder, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
            return process.returncode == 0, errors
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGINT)
            errors = process.communicate()[1]
            return process.returncode in (0, 1), errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="a published stream1bit; by default this checkout is published")
    failures = 0
    with published(parser.parse_args().program) as program:
        for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
            commands = re.findall(r"^ *stream1bit (.*)$", page.read_text().replace("\\\n", ""), re.MULTILINE)
            with tempfile.TemporaryDirectory() as folder:
                shutil.copy(ROOT / "README.md", folder)
                shutil.copytree(ROOT / "samples", f"{folder}/samples", ignore=shutil.ignore_patterns("bin", "obj"))
                for command in (command for command in commands if "--slurm" not in command):
                    passed, errors = outcome(program, command, folder)
                    failures += not passed
                    remarks = "".join(f"\n    {line}" for line in errors.splitlines() if re.match("warning|error", line))
                    print(f"{'ok' if passed else 'FAILED'} {page.name}: {command}{remarks}", flush=True)
    raise SystemExit(failures > 0)


if __name__ == "__main__":
    main()

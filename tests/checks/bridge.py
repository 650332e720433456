#!/usr/bin/python3
"""Measures ping and TCP over a bridge between two network namespaces. Needs root and an idle machine. Takes three minutes."""
import argparse
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from product import published, resident_megabytes

WEST, EAST, FAR = f"west{os.getpid()}", f"east{os.getpid()}", "10.77.0.2"
QUEUE_MS = 50
TRANSFER = str(Path(__file__).with_name("transfer.py"))


def inside(namespace: str, *command: str) -> subprocess.Popen:
    return subprocess.Popen(["ip", "netns", "exec", namespace, *command], stdout=subprocess.PIPE, text=True)


def ip(arguments: str) -> None:
    subprocess.run(["ip", *arguments.split()], check=True)


@contextmanager
def bridge(program: str, flags: str) -> Iterator[dict]:
    """Runs a bridge. What it yields has "pid" and "ready" at once, and the JSON report afterwards."""
    with tempfile.TemporaryFile() as output, subprocess.Popen(
            [program, "bridge", *flags.split(), "--duration", "10m", "--json"], stdout=output, stderr=subprocess.PIPE) as process:
        assert process.stderr is not None
        report = {"pid": process.pid, "ready": process.stderr.readline().decode()}
        try:
            yield report
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()
        output.seek(0)
        report.update(json.load(output))
    packets = report["packets"]
    assert packets["offered"] == packets["delivered"] + packets["dropped"] + packets["lost"], "packets went uncounted"


@contextmanager
def hosts(program: str, kind: str, flags: str) -> Iterator[dict]:
    with ExitStack() as namespaces, bridge(program, f"--{kind} {WEST},{EAST} {flags}") as report:
        for host, name in enumerate((WEST, EAST), 1):
            ip(f"netns add {name}")
            namespaces.callback(ip, f"netns delete {name}")
            ip(f"link set {name} netns {name}")
            ip(f"-n {name} address add 10.77.0.{host}/24 dev {name}")
            ip(f"-n {name} link set {name} up")
        yield report


def ping(count: int) -> list[float]:
    text = inside(WEST, "ping", "-c", str(count), "-i", "0.047", "-W", "2", FAR).communicate()[0]
    return sorted(float(milliseconds) for milliseconds in re.findall(r"time=([0-9.]+)", text))


def steady_link(program: str, kind: str, congestion: str) -> None:
    with hosts(program, kind, "--rate 400k") as report:
        time.sleep(1)
        idle = ping(200)
        with inside(EAST, "timeout", "40", "iperf3", "--server", "--one-off"):
            time.sleep(0.3)
            client = inside(WEST, "iperf3", "--client", FAR, "--time", "12", "--congestion", congestion, "--json")
            loaded = ping(200)
            tcp = json.loads(client.communicate()[0])["end"]["sum_received"]["bits_per_second"]
    air = 400e3 * 12 * 0.9
    print(f"{kind}, {congestion}: idle ping {len(idle)} of 200, median {median(idle):.1f} ms; TCP {tcp / 1e6:.2f} Mbit/s, "
          f"{tcp / air:.1%} of the coded air rate; loaded ping {len(loaded)} of 200, median {median(loaded):.1f} ms, "
          f"longest {loaded[-1]:.1f} ms; {report['packets']['retransmitted_blocks']} blocks sent again", flush=True)
    assert len(idle) == 200 and median(idle) < 15 and tcp >= 0.8 * air and loaded[-1] <= 2 * QUEUE_MS + median(idle)


def long_path(program: str) -> None:
    with hosts(program, "tun", "--rate 400k --delay 270ms"):
        time.sleep(1)
        idle = ping(100)
        with inside(EAST, "timeout", "40", "iperf3", "--server", "--one-off"):
            time.sleep(0.3)
            client = inside(WEST, "iperf3", "--client", FAR, "--time", "10", "--udp", "--bitrate", "3.8M", "--json")
            udp = json.loads(client.communicate()[0])["end"]["sum"]
    print(f"--delay 270ms: ping {len(idle)} of 100, {idle[0]:.0f} to {idle[-1]:.0f} ms, median {median(idle):.0f} ms; "
          f"UDP at 3.8 Mbit/s lost {udp['lost_packets']} of {udp['packets']}", flush=True)
    assert len(idle) == 100 and idle[0] >= 540 and median(idle) < 540 + 15 and udp["lost_packets"] == 0


def bad_weather(program: str) -> None:
    with tempfile.NamedTemporaryFile("w") as fade:
        fade.write("time_s,attenuation_db\n3,0\n8,25\n13,0\n16,0\n16,80\n31,80\n31,0\n")
        fade.flush()
        with hosts(program, "tun", f"--transmitter symbol-level --adapt --fade {fade.name}") as report:
            receiver = inside(EAST, sys.executable, TRANSFER, FAR)
            sent = inside(WEST, sys.executable, TRANSFER, FAR, "35000000").communicate()[0]
            received = receiver.communicate()[0]
            time.sleep(11)
    print(f"A 25 dB fade and a 15 s outage: sent {sent.strip()}, received {received.strip()}, {report['seconds']:.0f} s, "
          f"{report['availability']}, {report['packets']['lost']} packets lost", flush=True)
    assert sent and sent == received and report["availability"]["uas"] == 15


def flood(program: str) -> None:
    packets_a_second = 10 * 500e3 * 12 * 0.9 / 8 / 1000
    with socket.socket(type=socket.SOCK_DGRAM) as source, socket.socket(type=socket.SOCK_DGRAM) as target:
        target.bind(("127.0.0.1", 0))
        with bridge(program, f"--udp 127.0.0.1:0,127.0.0.1:{target.getsockname()[1]}") as report:
            source.connect(("127.0.0.1", int(re.findall(r":([0-9]+)", report["ready"])[0])))
            time.sleep(1)
            start, sent, memory = time.monotonic(), 0, []
            while (now := time.monotonic() - start) < 40:
                while sent < now * packets_a_second:
                    sent += source.send(bytes(1000)) // 1000
                memory += resident_megabytes(report["pid"]) if now > len(memory) else []
                time.sleep(0.002)
            time.sleep(0.5)
    early, late = median(memory[10:20]), median(memory[-10:])
    print(f"Ten times the net rate: sent {sent:,}, {report['packets']}; memory {early:.0f} MB early, {late:.0f} MB late")
    assert report["packets"]["offered"] == sent and late < 1.1 * early


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="a published stream1bit; by default this checkout is published")
    with published(parser.parse_args().program) as program:
        steady_link(program, "tun", "cubic")
        steady_link(program, "tap", "reno")
        long_path(program)
        bad_weather(program)
        flood(program)


if __name__ == "__main__":
    main()

"""A libzmq socket. It sends the messages on standard input, or prints those it receives, until standard input ends.

A message is a line of parts in hexadecimal, joined by commas. The part "N*" is N zero bytes.
A receiver also ends when its connection does, where libzmq would quietly connect again.
"""

import argparse
import select
import sys

import zmq

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("type")
parser.add_argument("action", choices=["bind", "connect"])
parser.add_argument("address")
parser.add_argument("options", nargs="*", help="socket options, as NAME=VALUE")
arguments = parser.parse_args()

socket = zmq.Context().socket(getattr(zmq, arguments.type))
socket.linger = 0
for name, value in (option.split("=") for option in arguments.options):
    socket.set(getattr(zmq, name), int(value) if value.isdigit() else value.encode())
hang_ups = socket.get_monitor_socket(zmq.EVENT_DISCONNECTED)
getattr(socket, arguments.action)(arguments.address)
print("ready", flush=True)

if arguments.type in ("PULL", "SUB"):
    while not select.select([sys.stdin], [], [], 0)[0]:
        has_hung_up = hang_ups.poll(0)
        if socket.poll(20):
            print(",".join(part.hex() for part in socket.recv_multipart()), flush=True)
        elif has_hung_up:
            sys.exit()
else:
    if arguments.type == "XPUB":
        socket.recv()  # A subscription: from here on nothing is lost.
    for line in sys.stdin:
        parts = line.strip().split(",")
        socket.send_multipart([bytes(int(part[:-1])) if part.endswith("*") else bytes.fromhex(part) for part in parts])

"""Spare each job the second that Python takes to import pandas and mortflow.

`mortflow run` keeps a process that has imported them, in runs/warm_server.py. Snakemake starts
a job's script as ever; the script has a copy of that process run it, and ends as the copy ends.
Where there is no such process, as on a cluster's node, the script simply goes on.
"""

import atexit
import gc
import json
import os
import signal
import socket
import struct
import sys
from typing import NamedTuple

ADDRESS = "MORTFLOW_WARM_START"
"""The environment variable that names the server's socket. A user may set it to `off`."""
OFF = "off"
ACCEPTED = b"+"

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


class Request(NamedTuple):
    """A process that is about to run a script."""

    python: str
    argv: list[str]
    folder: str
    environment: dict[str, str]


def hand_over() -> None:
    """Call this before a script's other imports. It returns only in the process that is to work."""
    name = os.environ.get(ADDRESS, OFF)
    if name != OFF and (status := _run_by_server(name)) is not None:
        if status < 0:
            os.kill(os.getpid(), -status)
        os._exit(status)
    collect_garbage_seldom()


def collect_garbage_seldom() -> None:
    """Python would spend a quarter of a short process in searching its modules for garbage."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def peer(connection: socket.socket) -> tuple[int, int]:
    """The process and the user at the other end."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    process, user, _ = struct.unpack("iII", credentials)
    return process, user


def _run_by_server(name: str) -> int | None:
    """The exit status, or minus the signal that ended it. None if the script was not started."""
    request = Request(sys.prefix, sys.argv, os.getcwd(), dict(os.environ))  # noqa: PTH109
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(f"\0{name}")
            if peer(server)[1] != os.geteuid():
                return None
            socket.send_fds(server, [b"?"], [sys.stdout.fileno(), sys.stderr.fileno()])
            server.sendall(json.dumps(request).encode() + b"\n")
            if server.recv(1) != ACCEPTED:
                return None
        except OSError:
            return None
        return int(server.recv(16) or -signal.SIGKILL)  # a copy is killed with its server

"""The process of which jobs are copies; see runs/warm_start.py. It does no job's work itself.

Only on Linux, since elsewhere a process that has loaded NumPy cannot safely be copied.
"""

import ast
import ctypes
import gc
import importlib
import json
import multiprocessing
import os
import runpy
import secrets
import signal
import socket
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path

import psutil

from mortflow.errors import MortflowWarning
from mortflow.runs.warm_start import ACCEPTED, ADDRESS, OFF, Request, peer

# Snakemake sets these for each job, but a library reads them only when it is imported.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}
_PR_SET_PDEATHSIG = 1


@contextmanager
def serving_jobs() -> Iterator[None]:
    """Enter this before any thread is started, and before NumPy or a user's code is imported."""
    if sys.platform != "linux" or os.environ.get(ADDRESS) == OFF:
        yield
        return
    os.environ.update(_ONE_THREAD)
    _import_shared()
    name = f"mortflow-{secrets.token_hex(16)}"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{name}")  # no file, so none is left behind
        listener.listen()
        ours, theirs = socket.socketpair()
        gc.freeze()
        server = multiprocessing.get_context("fork").Process(
            target=_Server(listener, theirs).serve, args=[ours]
        )
        server.start()
    theirs.close()
    os.environ[ADDRESS] = name
    try:
        yield
    finally:
        del os.environ[ADDRESS]
        ours.close()
        server.join()


def _import_shared() -> None:
    """Snakemake's own process needs these as the jobs do, so they are imported before the split."""
    for module in ("snakemake.io", "mortflow.runs.start", "mortflow.sources.table.reader"):
        importlib.import_module(module)
    importlib.import_module("mortflow.laws.registry").built_in()


class _Server:
    def __init__(self, listener: socket.socket, lifeline: socket.socket) -> None:
        """The `lifeline` closes when the run ends, however it does."""
        self._run, self._listener, self._lifeline = os.getpid(), listener, lifeline
        self._copies: dict[socket.socket, BaseProcess] = {}

    def serve(self, runs_end_of_lifeline: socket.socket) -> None:
        runs_end_of_lifeline.close()
        while True:
            ends = [copy.sentinel for copy in self._copies.values()]
            ready = wait([self._listener, self._lifeline, *self._copies, *ends])
            over = self._lifeline in ready  # if jobs remain, the run was killed and will redo them
            for job, copy in list(self._copies.items()):
                if over or job in ready or copy.sentinel in ready:
                    self._finish(job, abandoned=over or job in ready)
            if over:
                return
            if self._listener in ready:
                self._answer(self._listener.accept()[0])

    def _answer(self, job: socket.socket) -> None:
        streams: list[int] = []
        with suppress(OSError, ValueError, psutil.Error):  # the job has gone, or will work itself
            if self._is_of_this_run(job):
                streams = socket.recv_fds(job, 1, 2)[1]
                with job.makefile("rb") as lines:
                    request = Request(*json.loads(lines.readline()))
                if request.python == sys.prefix and _on_one_thread(request):
                    self._start(job, request, streams)
        for stream in streams:
            os.close(stream)
        if job not in self._copies:
            job.close()

    def _is_of_this_run(self, job: socket.socket) -> bool:
        """A job that Slurm starts on this very machine is not, and must stay in its allocation."""
        return self._run in [parent.pid for parent in psutil.Process(peer(job)[0]).parents()]

    def _start(self, job: socket.socket, request: Request, streams: list[int]) -> None:
        _import_for(Path(request.folder, request.argv[0]))
        gc.freeze()
        sockets = [self._listener, self._lifeline, job, *self._copies]
        copy = multiprocessing.get_context("fork").Process(
            target=_work, args=(request, streams, sockets)
        )
        copy.start()
        self._copies[job] = copy
        job.sendall(ACCEPTED)

    def _finish(self, job: socket.socket, *, abandoned: bool) -> None:
        copy = self._copies.pop(job)
        if abandoned:
            copy.kill()
        copy.join()
        with job, suppress(OSError):
            job.sendall(str(copy.exitcode).encode())
        copy.close()


def _on_one_thread(request: Request) -> bool:
    return _ONE_THREAD.items() <= request.environment.items()


def _import_for(script: Path) -> None:
    """Import what a script will of this package, so that the next of its kind need not."""
    with suppress(Exception):  # the script will meet the same error, and report it
        for statement in ast.parse(script.read_bytes()).body:
            module = statement.module if isinstance(statement, ast.ImportFrom) else None
            if module and module.startswith("mortflow."):
                importlib.import_module(module)


def _work(request: Request, streams: list[int], servers_sockets: list[socket.socket]) -> None:
    """Take on what a new process would have had of its own, and run the script."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))  # never outlive the server
    for each in servers_sockets:
        each.close()
    for standard, stream in enumerate(streams, start=1):
        os.dup2(stream, standard)
    os.chdir(request.folder)
    os.environ.clear()
    os.environ.update(request.environment | {ADDRESS: OFF})
    sys.argv = request.argv
    tempfile.tempdir = None
    warnings.simplefilter("default", MortflowWarning)  # the command line shows every repeat
    if random := sys.modules.get("numpy.random"):
        random.seed()  # or a user's unseeded draws would be the same in every job
    runpy.run_path(request.argv[0], run_name="__main__")

"""`mortflow run`: Snakemake in this process, with short progress lines and a clean Ctrl-C."""

import runpy
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from mortflow.errors import MortflowError
from mortflow.runs.lock import claim_folder
from mortflow.runs.options import (
    scheduling,
    snakefile,
    snakemake_options,
    with_one_config,
    working_folder,
)
from mortflow.runs.progress import STOPPED
from mortflow.runs.warm_server import serving_jobs
from mortflow.runs.warm_start import collect_garbage_seldom

_OWN_ACCOUNT = {"--verbose", "--logger", "--debug-dag"}
_INTERRUPTED = 130
_HOW_TO_GO_ON = "\nStopped. Finished jobs are kept: run the same command again to go on."


def run_snakemake(given: list[str]) -> int:
    """Returns the exit status."""
    collect_garbage_seldom()
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})  # see _stop_jobs_on_ctrl_c
    with serving_jobs():
        return _run(given)


def _run(given: list[str]) -> int:
    options = with_one_config(snakemake_options(given))
    options += [*snakefile(options), "--rerun-incomplete"]
    if _holds(working_folder(options)):
        options.append("--nolock")  # Snakemake's own lock would outlive a killed run
    if _OWN_ACCOUNT.isdisjoint(word.partition("=")[0] for word in options):
        options += ["--logger", "mortflow"]
    _stop_jobs_on_ctrl_c()
    sys.argv = ["snakemake", *scheduling(options), *options]
    status = 0
    try:
        runpy.run_module("snakemake", run_name="__main__")
    except KeyboardInterrupt:
        STOPPED.set()
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else int(end.code is not None)
    finally:
        _cancel_timers()
    if STOPPED.is_set():
        print(_HOW_TO_GO_ON, file=sys.stderr)
        return _INTERRUPTED
    return status


def _cancel_timers() -> None:
    """Snakemake leaves those of its rate limiter running, and Python would wait for them."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def _holds(folder: Path) -> bool:
    """If another run does, Snakemake may still plan; the workflow refuses when jobs would start."""
    try:
        return claim_folder(folder)
    except (MortflowError, OSError):
        return False


def _stop_jobs_on_ctrl_c() -> None:
    """A terminal sends SIGINT to every job, and a Python that gets it prints a traceback.

    So it is blocked, which jobs inherit, and one thread waits for it and ends them quietly.
    """
    if sys.platform == "win32":
        return
    main = threading.get_ident()

    def wait() -> None:
        while signal.sigwait({signal.SIGINT}):
            STOPPED.set()
            jobs = psutil.Process().children(recursive=True)
            signal.pthread_kill(main, signal.SIGUSR1)  # Snakemake then cancels a cluster's jobs
            for job in jobs:
                with suppress(psutil.Error):
                    job.terminate()

    signal.signal(signal.SIGUSR1, signal.default_int_handler)
    threading.Thread(target=wait, daemon=True).start()

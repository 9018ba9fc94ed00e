"""A script that hands itself over behaves as if it had not."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from mortflow.runs.warm_start import ADDRESS

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server"),
    pytest.mark.xdist_group("warm_start"),
]

# It stands in for Snakemake: each line is a shell command, whose status it prints.
RUN = """
import os, subprocess, sys
from mortflow.runs.warm_server import serving_jobs
import mortflow, numpy.random, warnings
warnings.simplefilter("always", mortflow.MortflowWarning)
with serving_jobs():
    print(os.environ["MORTFLOW_WARM_START"], flush=True)
    for line in sys.stdin:
        print(subprocess.call(line, shell=True), flush=True)
"""
SCRIPT = """
from mortflow.runs.warm_start import hand_over
hand_over()
import os, sys, time
warm = "pandas" in sys.modules
"""


@contextmanager
def started():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = {name: value for name, value in os.environ.items() if name != ADDRESS}
    with psutil.Popen([sys.executable, "-c", RUN], env=env, **pipes) as process:
        yield process, process.stdout.readline().strip()


@pytest.fixture(scope="module")
def run():
    with started() as (process, address):
        yield process, address


def start(process, folder, body, before=""):
    (folder / "job.py").write_text(SCRIPT + body)
    command = f"cd '{folder}' && {before} exec '{sys.executable}' job.py 2> errors"
    print(command, file=process.stdin, flush=True)


def lines(process, count):
    return [process.stdout.readline().strip() for _ in range(count)]


def test_it_has_its_own_folder_environment_streams_and_status(run, tmp_path):
    body = "print(warm, os.getcwd(), os.environ['OWN']); print('oh', file=sys.stderr); sys.exit(3)"
    start(run[0], tmp_path, body, "OWN=this")
    assert lines(run[0], 2) == [f"True {tmp_path} this", "3"]
    assert (tmp_path / "errors").read_text() == "oh\n"


def test_a_bug_has_its_traceback_and_a_signal_is_passed_on(run, tmp_path):
    start(run[0], tmp_path, "1 / 0")
    assert lines(run[0], 1) == ["1"]
    assert 'job.py", line 6' in (tmp_path / "errors").read_text()
    start(run[0], tmp_path, "os.kill(os.getpid(), 9)")
    assert lines(run[0], 1) == ["-9"]


def test_jobs_share_neither_state_nor_unseeded_draws(run, tmp_path):
    body = "import numpy; print(hasattr(numpy, 'mark'), numpy.random.random()); numpy.mark = 1"
    said = []
    for _ in range(2):
        start(run[0], tmp_path, body)
        said.append(lines(run[0], 2)[0].split())
    assert said[0][0] == said[1][0] == "False"
    assert said[0][1] != said[1][1]


def test_a_warning_from_a_loop_is_given_once(run, tmp_path):
    body = "import mortflow, warnings\nfor _ in 'ab': warnings.warn('x', mortflow.MortflowWarning)"
    start(run[0], tmp_path, body)
    assert lines(run[0], 1) == ["0"]
    assert (tmp_path / "errors").read_text().count("MortflowWarning: x") == 1


def test_ending_the_script_ends_its_work(run, tmp_path):
    start(run[0], tmp_path, "print(os.getpid(), flush=True); time.sleep(600)")
    worker = psutil.Process(int(lines(run[0], 1)[0]))
    (script,) = [each for each in run[0].children() if "job.py" in each.cmdline()]
    script.terminate()
    worker.wait(timeout=60)
    assert lines(run[0], 1) == [str(-signal.SIGTERM)]


@pytest.mark.parametrize("before", ["OMP_NUM_THREADS=2", f"{ADDRESS}=off", f"{ADDRESS}=gone"])
def test_a_job_that_cannot_be_served_does_its_own_work(run, tmp_path, before):
    start(run[0], tmp_path, "print(warm)", before)
    assert lines(run[0], 2) == ["False", "0"]


def test_a_job_that_a_cluster_starts_on_this_machine_is_not_served(run):
    env = run[0].environ() | {ADDRESS: run[1]}
    env |= {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}
    command = [sys.executable, "-c", SCRIPT + "print(warm)"]
    assert subprocess.check_output(command, env=env, text=True) == "False\n"


@pytest.mark.parametrize("victim", ["run", "server"])
def test_killing_the_run_or_its_server_leaves_no_process(tmp_path, victim):
    with started() as (process, address):
        start(process, tmp_path, "print(os.getppid(), flush=True); time.sleep(30); print('alive')")
        server = psutil.Process(int(lines(process, 1)[0]))
        (process if victim == "run" else server).kill()
        process.stdin.close()
        said = process.stdout.read()  # ends when the server, the script and its copy all have
        assert said == ("" if victim == "run" else "-9\n")
    with socket.socket(socket.AF_UNIX) as client, pytest.raises(ConnectionRefusedError):
        client.connect(f"\0{address}")

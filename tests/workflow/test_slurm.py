import os
import subprocess
from pathlib import Path

import pytest
from workflows import command, contents, differing, write_project

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("workflow"),
    pytest.mark.skipif(
        not os.environ.get("MORTFLOW_TEST_SLURM"),
        reason="set MORTFLOW_TEST_SLURM=1, as root with Slurm installed; see docs/cluster.md",
    ),
]


def test_results_under_slurm_are_the_local_ones(finished, tmp_path):
    folder, state = write_project(tmp_path / "project"), tmp_path / "slurm"
    cluster = ["bash", Path(__file__).with_name("one_node_slurm.sh"), state]
    without_accounting = ["--slurm-no-account", "--slurm-status-command", "squeue"]
    polling = ["--slurm-init-seconds-before-status-checks", 5, "--seconds-between-status-checks", 2]
    run = command("--workflow-profile", "slurm", *without_accounting, *polling)
    done = subprocess.run([*cluster, *run], cwd=folder, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    assert (state / "completed.txt").read_text().count("JobState=COMPLETED") >= 13
    assert differing(contents(finished / "results"), contents(folder / "results")) == []

"""What runs again after a change, and what survives an accident."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from reference import ROOT
from workflows import command, contents, differing, edit, jobs, run, write_project

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("workflow")]


def subjects(printed):
    return {job.partition(":")[0] for job in jobs(printed)}


def test_one_changed_death_reruns_its_dependents_and_keeps_the_old_version(project, mortflow):
    (old,) = (project / "results/versions").iterdir()
    kept, table = old.read_bytes(), pd.read_csv("north.csv")
    before = table.at[24, "deaths"]
    table.at[24, "deaths"] -= 1
    table.to_csv("north.csv", index=False)

    assert subjects(run(project)) == {"north", "compared"}
    assert old.read_bytes() == kept
    assert len(list(old.parent.iterdir())) == 2
    said = mortflow("diff", old.stem, "small").out
    assert "north: the file north.csv changed" in said
    assert f"deaths (1 of 25 rows): {before} → {before - 1} (-1" in said
    assert "compared/tables/fits.csv" in said
    assert "drawn/" not in said


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("own.py", "    return", "    # A comment.\n    return", set()),
        ("config.yaml", "run: small", "run: small  # a comment", set()),
        ("own.py", "level + slope", "level + 2 * slope", {"compared"}),
        ("config.yaml", "run: small", "run: small\nseed: 2", {"compared", "drawn"}),
        ("config.yaml", "radixes: own", "radixes: 900", {"drawn"}),
    ],
)
def test_an_edit_reruns_what_depends_on_it(project, file, old, new, expected):
    edit(project / file, old, new)
    assert subjects(run(project, "--dry-run")) == expected


def test_a_new_title_rewrites_only_the_paper(project):
    edit(project / "config.yaml", "radixes: own", "radixes: own, title: Mine")
    assert jobs(run(project, "--dry-run")) == {"drawn: writing the paper"}


def test_without_snakemakes_records_no_stale_result_passes_as_current(project):
    shutil.rmtree(".snakemake")
    assert "Nothing to be done" in run(project, "--dry-run")
    edit(project / "config.yaml", "radixes: own", "radixes: 900")
    printed = run(project, "results/small/drawn/tables/by_age.csv")
    assert subjects(printed) == {"drawn"}
    assert set(pd.read_csv("results/small/drawn/tables/by_age.csv")["radix"]) == {900}


def test_a_result_edited_by_hand_is_made_again(project):
    edit(project / "results/small/compared/tables/fits.csv", "gompertz", "makeham")
    assert "(compared/tables/fits.csv was altered)" in run(project, "--dry-run")


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_while_a_job_starts_says_how_to_go_on(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    folder = write_project(tmp_path)
    with subprocess.Popen(command("-c1"), cwd=folder, start_new_session=True, **pipes) as running:
        assert running.stdout.readline().startswith("[ 1/")
        time.sleep(0.5)
        os.killpg(running.pid, signal.SIGINT)
        said = running.stdout.read()
    assert running.returncode == 130
    words = [line for line in said.splitlines() if line and not line.startswith("[")]
    assert words == ["Stopped. Finished jobs are kept: run the same command again to go on."]


def test_snakemakes_own_forcing_reaches_what_follows(project):
    printed = run(project, "--dry-run", "--forcerun", "study_tables_drawn")
    assert "drawn: writing the paper" in jobs(printed)


def test_logic_in_the_package_reruns_its_users_and_a_comment_does_not(project, tmp_path):
    copy = tmp_path / "mortflow"
    for name in ("src", "scripts", "notebooks", "workflow", "data/published"):
        shutil.copytree(ROOT / name, copy / name)
    for name in ("Snakefile", "config.yaml", "environment.yml"):
        shutil.copy2(ROOT / name, copy)
    module = copy / "src/mortflow/studies/life_table_simulation/statistics.py"
    env = {"PYTHONPATH": str(copy / "src")}
    edit(module, '"""Summaries of', '# A comment.\n"""Some summaries of')
    assert jobs(run(project, "--dry-run", env=env)) == set()
    edit(module, "0.025, 0.5, 0.975", "0.05, 0.5, 0.95")
    stages = {"making the tables", "drawing the figures", "writing the paper"}
    assert jobs(run(project, "--dry-run", env=env)) == {f"drawn: {stage}" for stage in stages}


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups and resource limits")
def test_a_kill_and_a_full_disk_spoil_nothing_and_one_core_ends_in_the_same_bytes(
    finished, tmp_path
):
    import resource

    folder, whole = write_project(tmp_path / "ailleurs é"), contents(finished / "results")

    def spoilt():
        return [name for name, now in contents(folder / "results").items() if now != whole[name]]

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command("-c1"), cwd=folder, start_new_session=True, **pipes) as running:
        assert any("making the tables" in line for line in running.stdout)
        os.killpg(running.pid, signal.SIGKILL)
    assert spoilt() == []

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    printed = run(folder, "-c1", fails=True, preexec_fn=little_room)
    assert "The disk is full" in printed
    assert "Traceback" not in printed
    assert spoilt() == []

    run(folder, "-c1")
    assert differing(whole, contents(folder / "results")) == []

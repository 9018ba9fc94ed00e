import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from reference import ROOT
from uv import find_uv_bin
from workflows import blocks, edit, jobs

BUNDLED = "mortflow/bundled/"
SHIPPED = ("Snakefile", "config.yaml", "environment.yml", "workflow", "scripts", "notebooks")
SHIPPED += ("README.md", "docs")
TUTORIAL = ROOT / "docs/tutorial.md"
MANUAL = ROOT / "docs/own-work.md"
OWN_RULES = """

rule note:
    output: NOTE
    log: "logs/note.log"
    shell: "echo first > {output}"


rule greet:
    shell: "echo hello from a rule"
"""


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the project in which someone has been working with data of their own."""
    copy = tmp_path_factory.mktemp("checkout")
    extras = ("src", "data/published", "data/README.md", "pyproject.toml", "LICENSE")
    for name in (*SHIPPED, *extras, ".gitignore"):
        (copy / name).parent.mkdir(exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, copy / name)
    for name in ("data/private.csv", "data/hmd/private.txt", "results/run/private.csv"):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_text("not for redistribution")
    return copy


@pytest.fixture(scope="module")
def wheel(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=checkout)
    return next(folder.glob("*.whl"))


def files_under(folder, *names):
    paths = (path for name in names for path in (folder / name, *(folder / name).rglob("*")))
    return {path.relative_to(folder).as_posix() for path in paths if path.is_file()}


def test_the_wheel_carries_the_package_the_workflow_and_no_other_data(checkout, wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    bundle = files_under(checkout, *SHIPPED, "data/published", "data/README.md")
    assert packed == files_under(checkout / "src", ".") | {BUNDLED + name for name in bundle}


def install(package, tmp_path, tmp_path_factory):
    """Returns a function that runs one of the new environment's programs, and gives its output."""
    # Each new environment takes the same place, so that libraries are compiled only once.
    shared = tmp_path_factory.getbasetemp()
    venv, uv = shared / "new environment", find_uv_bin()
    programs = venv / ("Scripts" if os.name == "nt" else "bin")
    unset = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment |= {"PYTHONPYCACHEPREFIX": str(shared / "bytecode")}
    options = {"cwd": tmp_path, "env": environment}
    call(uv, "venv", "--clear", "--python", sys.executable, venv, **options)
    shutil.copy(ROOT / "constraints.txt", tmp_path)
    target = ["--python", venv]  # or uv might choose the environment that runs the tests
    what = ["--constraint", "constraints.txt", package]
    # Only pip knows pip's settings for a mirror or a proxy.
    if subprocess.run([uv, "pip", "install", *target, *what], **options).returncode:
        call(sys.executable, "-m", "pip", *target, "install", "--no-compile", *what, **options)

    def use(program, *words):
        done = call(programs / program, *words, env=environment)
        return done.stdout + done.stderr

    return use


@pytest.mark.slow
@pytest.mark.xdist_group("installing")
def test_the_tutorial_ends_in_a_thesis_from_a_new_installation(
    wheel, tmp_path, tmp_path_factory, monkeypatch
):
    use = install(wheel, tmp_path, tmp_path_factory)
    use("mortflow", "init", tmp_path / "ma thèse")
    monkeypatch.chdir(tmp_path / "ma thèse")
    Path("deaths.csv").write_text(blocks(TUTORIAL, "csv")[0], encoding="utf-8")
    Path("config.yaml").write_text(blocks(TUTORIAL, "yaml")[0], encoding="utf-8")
    use("mortflow", "run")
    run = Path("results/thesis")
    assert (run / "old_age" / "report.pdf").read_bytes().startswith(b"%PDF")
    assert len(pd.read_csv(run / "old_age" / "tables" / "fits.csv")) == 9

    use("mortflow", "new", "manuscript", "thesis")
    Path("thesis.md").write_text(blocks(TUTORIAL, "markdown")[0], encoding="utf-8")
    assert jobs(use("mortflow", "run")) == {"thesis: setting the manuscript"}
    named = re.findall(r"`(results/[^`]+)`", TUTORIAL.read_text(encoding="utf-8"))
    assert len(named) == 7
    assert [name for name in named if not Path(name).exists()] == []
    thesis = run / "manuscripts/thesis.html"
    assert "Among these 601,059 people" in thesis.read_text(encoding="utf-8")

    edit(Path("thesis.md"), "Among these", "Of")
    assert "[2/2] writing the manifest" in use("mortflow", "run")
    edit(Path("deaths.csv"), "80;46 939", "80;47 039")
    edit(Path("deaths.csv"), "601 059", "601 159")
    use("mortflow", "run")
    assert "Of 601,159 people" in thesis.read_text(encoding="utf-8")

    use("mortflow", "new", "workflow")
    with Path("Snakefile").open("a") as snakefile:
        snakefile.write("\n\n" + blocks(MANUAL, "snakemake")[0])
    assert "[1/1] best_laws" in use("mortflow", "run", run / "own/best.csv")
    assert set(pd.read_csv(run / "own/best.csv")["law"]) == {"logistic", "perks"}


@pytest.mark.slow
@pytest.mark.xdist_group("installing")
def test_own_rules_and_studies_work_from_a_wheel(wheel, tmp_path, tmp_path_factory, monkeypatch):
    use = install(wheel, tmp_path, tmp_path_factory)
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    use("mortflow", "new", "workflow")
    use("mortflow", "new", "study", "doubling")
    config, snakefile, run = Path("config.yaml"), Path("Snakefile"), Path("results/study")
    edit(
        config,
        "  old_age:\n    kind: model_selection\n    dataset: example\n    ages: 80-104\n",
        "",
    )
    edit(
        snakefile,
        "        rules.mortflow_all.input,",
        "        rules.mortflow_all.input,\n        NOTE,",
    )
    edit(snakefile, "module studies", 'NOTE = f"{RUN}/doubling/tables/note.csv"\nmodule studies')
    snakefile.write_text(snakefile.read_text() + OWN_RULES)

    use("snakemake", "--cores", "1")
    assert "doubles every" in (run / "doubling/report.html").read_text(encoding="utf-8")
    assert [path.name for path in Path("results").iterdir() if path.name != "versions"] == ["study"]
    assert len(pd.read_csv(run / "own/example-oldest.csv")) == 5

    edit(snakefile, "rows=5", "rows=3")
    edit(snakefile, "echo first", "echo second")
    printed = use("mortflow", "run", "all", "greet")
    assert "hello from a rule" in printed
    assert "doubling: " not in printed
    assert len(pd.read_csv(run / "own/example-oldest.csv")) == 3

    before = pd.read_csv(run / "doubling/tables/doubling.csv")["doubling_time"][0]
    edit(Path("studies/doubling/tables.py"), "np.log(2)", "np.log(4)")
    stages = {"making the tables", "drawing the figures", "writing the paper"}
    assert jobs(use("mortflow", "run", "--cores", "1")) == {f"doubling: {each}" for each in stages}
    assert f"every {2 * before:.1f} years" in (run / "index.html").read_text(encoding="utf-8")
    assert (run / "doubling/tables/note.csv").read_text() == "second\n"

    use("mortflow", "run", "--touch", "--forceall")
    use("mortflow", "verify")
    assert "Nothing to be done" in use("snakemake", "--cores", "1")


@pytest.mark.slow
@pytest.mark.xdist_group("installing")
def test_an_installation_from_git_has_the_whole_workflow(
    checkout, tmp_path, tmp_path_factory, monkeypatch
):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "-A"], [*author, "commit", "-m", "Test"]):
        call("git", *words, cwd=checkout)
    use = install(f"mortflow @ git+{checkout.as_uri()}", tmp_path, tmp_path_factory)
    monkeypatch.chdir(tmp_path)
    use("mortflow", "init")
    assert "old_age: writing the paper" in jobs(use("mortflow", "run", "--dry-run"))

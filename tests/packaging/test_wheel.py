import os
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
from reference import ROOT
from uv import find_uv_bin

BUNDLED = "mortflow/bundled/"
SHIPPED = ("Snakefile", "config.yaml", "environment.yml", "workflow", "scripts", "notebooks")


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the project in which someone has been working with data of their own."""
    copy = tmp_path_factory.mktemp("checkout")
    extras = ("src", "data/published", "data/README.md", "pyproject.toml", "README.md", "LICENSE")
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
    assert packed == files_under(checkout / "src", "mortflow") | {BUNDLED + name for name in bundle}


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_a_new_installation_ends_in_a_report(checkout, wheel, origin, tmp_path, tmp_path_factory):
    package = wheel
    if origin == "git":
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "-A"], [*author, "commit", "-m", "Test"]):
            call("git", *words, cwd=checkout)
        package = f"mortflow @ git+{checkout.as_uri()}"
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

    command = programs / "mortflow"
    folder = tmp_path / "ma thèse"
    call(command, "init", folder.name, **options)
    call(command, "run", "--cores", "1", cwd=folder, env=environment)
    run = folder / "results" / "study"
    assert (run / "old_age" / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "old_age/report" in (run / "index.html").read_text(encoding="utf-8")
    assert len(pd.read_csv(run / "old_age" / "tables" / "fits.csv")) == 9

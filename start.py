#!/usr/bin/env python3
"""Set up mortflow in .venv, if that is not done yet, and then use it.

python3 start.py [SNAKEMAKE OPTIONS]    run the workflow
python3 start.py test [PYTEST OPTIONS]  run the tests
python3 start.py setup                  only install, with the developers' tools
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / "python")


def install(extras: str) -> None:
    """Install the pinned versions, unless these very pins were installed here before."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    wanted = hashlib.sha256(pins + bytes(ROOT)).hexdigest()
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    print("Installing mortflow and what it needs into .venv (about 1 GB, once).", file=sys.stderr)
    if not succeeds(PYTHON, "-m", "pip", "--version"):
        create_environment()
    what = ["--quiet", "--constraint", "constraints.txt"]
    pip = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", *what]
    uv = [PYTHON, "-m", "uv", "pip", "install", "--python", PYTHON, "--compile-bytecode", *what]
    project = ["--editable", f".{extras}"]
    # uv is several times faster, but it does not read pip's settings for a mirror or a proxy.
    quick = succeeds(*pip, "uv") and succeeds(*uv, *project)
    if not quick and subprocess.call([*pip, *project], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above. Run this again to retry.")
    stamp.write_text(wanted)


def create_environment() -> None:
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not create .venv: {error}\nOn Debian or Ubuntu, install python3-venv.")


def succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0
    except OSError:
        return False


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is run before anything checks that
        sys.exit(f"mortflow needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    task = words[0] if words[:1] in (["test"], ["setup"]) else "run"
    install("" if task == "run" else "[dev]")
    if task == "setup":
        return 0
    os.environ["PATH"] = f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}"
    if task == "test":
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *words[1:]]
    else:
        command = [PYTHON, "-m", "mortflow", "run", *words]
    if os.name == "posix":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

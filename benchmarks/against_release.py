"""Do the same work with the release and with this tree, and print the ratios of CPU time.

python benchmarks/against_release.py [GROUP ...]

To add work, write a function from a `Tree` to the CPU seconds of each piece, and name it in GROUPS.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from run import duration

RELEASE = "425dd1f"
HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Tree:
    """One version of mortflow, run by this interpreter and with its packages."""

    root: Path
    folder: Path
    """Empty at first, and the working directory of every command."""

    def python(self, *arguments: str | Path) -> str:
        """What the command prints."""
        one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        environment = os.environ | one_thread | {"PYTHONPATH": str(self.root / "src")}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False
        )
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed in {self.root}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def mortflow(self, *arguments: str | Path) -> float:
        """The CPU seconds of a command, with those of the processes that it waits for."""
        before = _cpu_of_children()
        self.python("-m", "mortflow", *arguments)
        return _cpu_of_children() - before


@dataclass(frozen=True)
class Group:
    seconds: Callable[[Tree], dict[str, float]]
    """The CPU time of each piece of work, by its description."""
    target: float
    rounds: int = 1
    """The trees take turns this often, and the least time of each counts."""


def small_frames(tree: Tree) -> dict[str, float]:
    return dict(json.loads(tree.python(HERE / "small_frames.py")))


def starter(tree: Tree) -> dict[str, float]:
    whole = tree.mortflow("init") + tree.mortflow("run")
    config = tree.folder / "config.yaml"
    text = config.read_text(encoding="utf-8")
    config.write_text(text.replace("# author: Your Name", "title: Another"), encoding="utf-8")
    retitled = tree.mortflow("run")
    if "Another" not in (tree.folder / "results/study/old_age/report.json").read_text("utf-8"):
        sys.exit(f"The title did not change in {tree.root}.")
    return {
        "the starter project, from nothing to a paper": whole,
        "a change of title, to the new paper": retitled,
    }


def default_run(tree: Tree) -> dict[str, float]:
    """Each version runs its own default config."""
    return {"the default run": tree.mortflow("run")}


GROUPS = {
    "frames": Group(small_frames, target=0.15, rounds=6),
    "starter": Group(starter, target=0.5, rounds=3),
    "default": Group(default_run, target=1),
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"No group {', '.join(unknown)}. Choose from: {', '.join(GROUPS)}.")
    with tempfile.TemporaryDirectory() as release:
        _unpack_release(release)
        print("| Work | Release | Now | Ratio | Target |")
        print("|---|--:|--:|--:|--:|")
        for name in names or GROUPS:
            _compare(GROUPS[name], Path(release))


def _unpack_release(folder: str) -> None:
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=HERE.parent, capture_output=True, check=False
    )
    if archive.returncode:
        sys.exit(f"Commit {RELEASE} was not found. Run this in a clone with its whole history.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    # Or else the release alone would be charged for compiling its modules.
    for root in (Path(folder), HERE.parent):
        subprocess.run([sys.executable, "-m", "compileall", "-q", root / "src"], check=True)


def _compare(group: Group, release: Path) -> None:
    rounds = [(_afresh(group, release), _afresh(group, HERE.parent)) for _ in range(group.rounds)]
    for work in rounds[0][0]:
        then, now = (min(times[work] for times in tree) for tree in zip(*rounds, strict=True))
        ratio = f"{now / then:.2f}" + ("" if now / then <= group.target else " (short)")
        cells = [work, duration(then), duration(now), ratio, f"{group.target:g}"]
        print(f"| {' | '.join(cells)} |", flush=True)


def _afresh(group: Group, root: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        return group.seconds(Tree(root, Path(folder)))


def _cpu_of_children() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


if __name__ == "__main__":
    main(sys.argv[1:])

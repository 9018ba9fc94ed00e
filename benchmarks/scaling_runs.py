"""How the time and memory of whole runs grow with the work.

python benchmarks/scaling_runs.py histories
python benchmarks/scaling_runs.py cohorts FOLDER     FOLDER/hmd as for the config all_cohorts

Needs a system with the `resource` module: Linux or macOS.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import yaml

from mortflow.bundle import ROOT

HISTORIES = (1500, 15_000, 100_000)
FEWER_POPULATIONS = (["DNK"], ["DNK", "FRATNP", "NLD"])


def shipped(name: str) -> dict[str, Any]:
    return yaml.safe_load((ROOT / f"workflow/configs/{name}.yaml").read_text())


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(config: dict[str, Any], folder: Path) -> tuple[Path, list[str]]:
    """The study's folder, and the cells of its row. Snakemake samples each job's memory."""
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    cpu, wall = children_cpu(), time.perf_counter()
    command = [sys.executable, "-m", "mortflow", "run", "--quiet", "all"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    results, (study,) = folder / "results" / config["run"], config["studies"]
    logs = results / "benchmarks" / study

    def peak(pattern: str) -> float:
        return max(pd.read_csv(log, sep="\t")["max_rss"].max() for log in logs.glob(pattern))

    seconds = [f"{children_cpu() - cpu:.0f} s", f"{time.perf_counter() - wall:.0f} s"]
    peaks = [f"{peak(pattern):.0f} MB" for pattern in ("parts/*.tsv", "tables.tsv", "**/*.tsv")]
    return results / study, [str(len(list(logs.glob("parts/*.tsv")))), *seconds, *peaks]


def show(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main(what: str, data: str = "data") -> None:
    costs = ["Parts", "CPU", "Wall", "Largest part", "Tables", "Largest job"]
    show(what.capitalize(), *costs, "Failed fits")
    show(*["--:"] * (len(costs) + 2))
    for size in HISTORIES if what == "histories" else (*FEWER_POPULATIONS, None):
        with TemporaryDirectory() as folder:
            if what == "histories":
                config = shipped("many_histories")
                config["studies"]["histories"]["histories"] = size
                study, cells = run(config, Path(folder))
                show(
                    f"{size:,}", *cells, pd.read_csv(study / "tables/statuses.csv")["failed"].sum()
                )
            else:
                config = shipped("all_cohorts") | {"data_dir": str(Path(data).resolve())}
                config["datasets"]["hmd"] |= {"populations": size} if size else {}
                study, cells = run(config, Path(folder))
                fits = pd.read_csv(study / "tables/fits.csv")
                cohorts = (fits["law"] == "gompertz").sum()
                show(f"{cohorts:,}", *cells, (fits["status"] == "failed").sum())


if __name__ == "__main__":
    if sys.argv[1:2] not in (["histories"], ["cohorts"]):
        sys.exit(__doc__)
    main(*sys.argv[1:])

"""Count invented Death Master File records, beside a loop over their lines."""

import tracemalloc
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measuring import Comparison, cpu_time

from mortflow.sources.death_master_file import reader as death_master_file
from mortflow.sources.death_master_file.settings import Settings

RECORDS = 1_000_000


def _invent(path: Path, records: int) -> Settings:
    random = np.random.default_rng(0)
    dates = random.integers([1, 1, 1975, 1, 1], [13, 29, 2000, 13, 29], (10_000, 5))
    block = "".join(
        f" {0:09}{'INVENTED':55}{m:02}{d:02}{year}{bm:02}{bd:02}1893".ljust(100) + "\n"
        for m, d, year, bm, bd in dates
    )
    with path.open("w") as file:
        file.writelines([block] * (records // len(dates)))
    return Settings.model_validate(
        {"source": "death_master_file", "path": path, "covers": "1973-2011"}
    )


def _loop(path: Path) -> Counter[int]:
    with path.open() as file:
        return Counter(
            int(line[69:73]) - int(line[77:81]) - (line[65:69] < line[73:77]) for line in file
        )


def measure() -> list[Comparison]:
    with TemporaryDirectory() as folder:
        settings = _invent(Path(folder, "records"), RECORDS)
        dataset, ours = cpu_time(lambda: death_master_file.read(settings))
        ages, baseline = cpu_time(lambda: _loop(settings.path[0]))
    same = dataset.table["deaths"].tolist() == [ages[age] for age in sorted(ages)]
    return [
        Comparison(
            "check and count a million Death Master File records",
            "a Python loop that checks nothing",
            1.0,
            ours,
            baseline,
            same,
            "the same deaths at every age",
        )
    ]


def peak_megabytes(records: int) -> float:
    with TemporaryDirectory() as folder:
        settings = _invent(Path(folder, "records"), records)
        tracemalloc.start()
        death_master_file.read(settings)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak / 2**20


if __name__ == "__main__":
    print(f"Speed over a plain loop: {measure()[0].ratio:.1f} times")
    for size in (RECORDS // 5, 2 * RECORDS):
        print(f"Peak memory for {size:,} records: {peak_megabytes(size):.0f} MB")

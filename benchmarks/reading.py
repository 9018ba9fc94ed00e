"""Reading dated records: the time per record should not grow with the file.

Run by itself, this also prints the peak memory of reading a million records.
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from measuring import Comparison, cpu_time

from mortflow.sources.any_file import read_any


def write_records(lives: int, path: Path) -> int:
    """Simulated members of a fund. Gives the number of deaths."""
    random = np.random.default_rng(1)
    entry = np.datetime64("2010-01-01") + random.integers(0, 3000, lives)
    died = random.integers(0, 2, lives)
    columns = {
        "id": np.arange(lives),
        "sex": random.choice(["F", "M"], lives),
        "birth": np.datetime64("1920-01-01") + random.integers(0, 14_000, lives),
        "entry": entry,
        "exit": entry + random.integers(0, 3000, lives),
        "died": died,
    }
    pyarrow.csv.write_csv(pa.table(columns), path)
    return int(died.sum())


def seconds_per_record(lives: int) -> tuple[float, bool]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        deaths = write_records(lives, path)
        dataset, seconds = cpu_time(lambda: read_any(path, {}))
    return seconds / lives, (len(dataset.table), dataset.table["died"].sum()) == (lives, deaths)


def measure() -> list[Comparison]:
    (few, few_right), (many, many_right) = map(seconds_per_record, (100_000, 1_000_000))
    return [
        Comparison(
            work="one dated record, in a CSV of a million",
            baseline="the same in a CSV of 100,000",
            target=0.8,
            ours_seconds=many,
            baseline_seconds=few,
            same_result=few_right and many_right,
            check="every life and every death is read",
        )
    ]


if __name__ == "__main__":
    print(*measure())
    print(
        f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (Linux)"
    )

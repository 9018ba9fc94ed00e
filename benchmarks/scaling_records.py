"""How the time and memory of `mortflow rates` grow with a file of dated records.

python benchmarks/scaling_records.py [OPTIONS OF THE COMMAND]
"""

import io
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measuring import cpu_time

from mortflow.cli.main import main as mortflow
from mortflow.sources.simulated_portfolio.reader import END, dated_members

SIZES = (100_000, 1_000_000)


def write_members(lives: int, path: Path) -> None:
    dated_members(lives, np.random.default_rng(1)).to_csv(path, index_label="member")


def cost(path: Path, options: list[str]) -> tuple[float, float]:
    """The least CPU time of four runs, which leaves out imports, and the peak megabytes."""
    words = ["rates", str(path), "--end", str(END), *options]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as messages:
        status, seconds = cpu_time(lambda: mortflow(words), repeats=4)
    if status:
        raise RuntimeError(messages.getvalue())
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte


def main() -> None:
    times = []
    # Each step has a fresh process, so that the peak memory is its own.
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for lives in SIZES:
            path = Path(folder) / f"{lives}.csv"
            pool.submit(write_members, lives, path).result()
            seconds, megabytes = pool.submit(cost, path, sys.argv[1:]).result()
            times.append(seconds)
            print(f"{lives:>9,} records  {seconds:5.2f} s of CPU  {megabytes:5.0f} MB")
    print(f"Ten times the records take {times[1] / times[0]:.1f} times as long.")


if __name__ == "__main__":
    main()

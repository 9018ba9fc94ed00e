"""Measure ours beside a baseline in the same run, in CPU time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Comparison:
    """A row of the table. Each benchmark module has `measure() -> list[Comparison]`."""

    work: str
    baseline: str
    target: float
    ours_seconds: float
    """For one unit of `work`, as is `baseline_seconds`."""
    baseline_seconds: float
    same_result: bool
    """Whether ours is at least as good as the baseline's, within the tolerance in `check`."""
    check: str

    @property
    def ratio(self) -> float:
        return self.baseline_seconds / self.ours_seconds


def cpu_time(work: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The result of `work` and the least CPU time of `repeats` calls."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)

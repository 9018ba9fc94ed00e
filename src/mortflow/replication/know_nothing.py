"""Whether a comparison could have failed: it discriminates if every know-nothing answer fails it.

The know-nothing answers are zero, one, the input that the figure estimates or merely adds up, and
one constant for a whole series of like figures.
"""

from collections import defaultdict
from collections.abc import Collection
from statistics import median

from mortflow.replication.entry import Entry, Printed

_FEWEST_IN_A_SERIES = 5


def discriminating(entries: Collection[Entry]) -> set[Printed]:
    """The figures that were compared, and that no know-nothing answer would have matched."""
    series: dict[tuple[str | None, ...], list[float]] = defaultdict(list)
    for entry in entries:
        series[_series(entry.printed)].append(entry.printed.value)
    return {
        entry.printed
        for entry in entries
        if entry.verdict != "not_replicable"
        and not any(
            entry.printed.accepts(answer, entry.tolerance)
            for answer in (0, 1, entry.guess, *_typical(entry, series[_series(entry.printed)]))
        )
    }


def _series(figure: Printed) -> tuple[str | None, ...]:
    """What one quantity's figures share, whatever their age, place or estimator."""
    return figure.paper, figure.column, figure.row.get("quantity"), figure.row.get("parameter")


def _typical(entry: Entry, values: list[float]) -> list[float]:
    """The median of the rest of the series, if it has enough figures to have a typical one."""
    if len(values) < _FEWEST_IN_A_SERIES:
        return []
    others = list(values)
    others.remove(entry.printed.value)
    return [median(others)]

"""The thesis's data: its life table (Table 4.1) and one year of its queries (Table 7.1)."""

from collections.abc import Iterator

import pandas as pd

from mortflow.lifetables.extinct import count_survivors
from mortflow.replication.entry import Entry
from mortflow.replication.published import printed
from mortflow.tables.run import Run

_INPUT = "An answer from the index as it stood in October 2011, which can no longer be searched."
_DEATHS = "These are the data. The queries behind them were published for 1973 alone."


def entries(run: Run) -> Iterator[Entry]:
    table = printed("ssdi1893-life-table")
    deaths = [figure for figure in table if figure.column == "deaths"]
    yield from (figure.not_replicable(_DEATHS) for figure in deaths)
    counts = pd.DataFrame({"age": range(len(deaths)), "deaths": [each.value for each in deaths]})
    living = [figure for figure in table if figure.column == "living"]
    for figure, alive in zip(living, count_survivors(counts)["alive"], strict=True):
        yield figure.compare(alive, 0, note="A sum of the printed deaths.", guess=alive)

    queries = printed("ssdi1893-queries-1973")
    by_month = [
        figure.value
        for figure in queries
        if figure.row["death_month"] == "all" and figure.row["birth_month"] != "all"
    ]
    for figure in queries:
        if figure.row["birth_month"] == "all":
            total, note = sum(by_month), "The sum of the twelve months of birth."
            yield figure.compare(total, 0, note=note, guess=total)
        else:
            yield figure.not_replicable(_INPUT)

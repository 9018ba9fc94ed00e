"""Feehan's Tables 2 and 3, which count survivors twice, against ours counted the same way."""

from collections.abc import Iterator

import pandas as pd

from mortflow.replication.entry import Entry, Printed
from mortflow.replication.feehan2018_design import CODES, has_his_laws
from mortflow.replication.published import printed
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.survivors import counted_twice
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.tables.schedules import rows_of

_DANISH_MALES = {"population": "DNK", "sex": "male", "cohort": 1895}
_DOUBLED = "Ours counts survivors twice here, as the published figure does."
_OTHER_COUNTS = (
    "The data differ: we use the HMD's deaths, and the paper used Kannisto-Thatcher files that we "
    "have not seen. The gap is under 0.5%."
)
_BETTER_FIT = "We reach a slightly higher likelihood than the paper for Perks and Lynch-Brown."


def entries(run: Run) -> Iterator[Entry]:
    for results in run.studies(Settings):
        data, settings = results.dataset(), results.settings
        if "hmd" not in data.about.citations or not {"lower_deaths", "cohort"} <= set(data.table):
            continue
        yield from _table_2(data.table)
        if has_his_laws(settings):
            yield from _table_3(results)


def _table_2(counts: pd.DataFrame) -> Iterator[Entry]:
    for figure in printed("feehan2018-cohorts"):
        years = int(figure.row["first_cohort"]), int(figure.row["last_cohort"])
        own = counts[
            (counts["population"] == CODES[figure.row["country"]])
            & counts["cohort"].between(*years)
            & (counts["sex"] != "total")
        ]
        cohorts = int((own["age"] == 80).sum())
        if own["cohort"].nunique() != years[1] - years[0] + 1 or own["sex"].nunique() != 2:
            continue
        if figure.column in ("first_cohort", "last_cohort"):
            yield figure.not_replicable("It is an input: the config selects these cohorts.")
        elif figure.column == "cohorts":
            yield figure.compare(cohorts, 0, guess=2 * (years[1] - years[0] + 1))
        else:
            age = 80 if figure.column == "mean_size_80" else 94
            size = counted_twice(own[own["age"] == age]).sum() / cohorts
            note = _DOUBLED + (" The paper's size at 95 is that at 94." if age == 94 else "")
            reason = _OTHER_COUNTS if abs(size / figure.value - 1) < 0.005 else ""
            yield figure.compare(size, figure.rounding, reason=reason, note=note)


def _table_3(results: Results[Settings]) -> Iterator[Entry]:
    fits = results.table("fits" if results.settings.count_survivors_twice else "variants")
    if "variant" in fits:
        fits = fits[fits["variant"] == "survivors_twice"]
    ours = rows_of(fits, _DANISH_MALES).set_index("law")
    if ours.empty:
        return
    ours["aic_rank"] = ours["delta_aic"].rank(method="first")
    for figure in printed("feehan2018-denmark-males-1895"):
        value = float(ours[figure.column][figure.row["law"]])
        reason = _BETTER_FIT if _fits_better(figure, ours) else ""
        yield figure.compare(value, _tolerance(figure), reason=reason, note=_DOUBLED)


def _fits_better(figure: Printed, ours: pd.DataFrame) -> bool:
    law = figure.row["law"]
    return law in ("perks", "lynch_brown") and bool(ours["aic"][law] < float(figure.row["aic"]))


def _tolerance(figure: Printed) -> float:
    """Half a unit of the last digit. The table drops trailing zeros, so that is the column's."""
    by_column = {"log_likelihood": 0.05, "aic": 0.005, "sse": 0.005, "aic_rank": 0.0}
    return by_column.get(figure.column, figure.rounding)

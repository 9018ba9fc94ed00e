"""Puzey's simulations against ours. One of our runs serves for both of the thesis's, A and B."""

from collections.abc import Iterator, Mapping
from math import isfinite, nan, sqrt
from typing import Any

import pandas as pd

from mortflow.replication.entry import Entry, Printed
from mortflow.replication.know_nothing import discriminating
from mortflow.replication.published import printed
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.run import Run

_DESIGN = {
    "q": 0.2,
    "starters": 10_000,
    "entrants": 10_000,
    "entry_month": 3,
    "withdrawal_rate": 0.4,
}
_STANDARD_ERRORS = 4
# The thesis interpolates its two-parameter estimates near a constant force (section 5.13).
_INTERPOLATION = 5e-6
_SD_TOLERANCE = 0.15
# With fewer, an sd is too rough to set a tolerance; and with fewer than the thesis, to be judged.
_FEWEST_REPLICATES, _THESIS_REPLICATES = 100, 500

_MEAN_AND_SD = {
    "mean_q": ("mean", "sd"),
    "mean_b": ("mean_shape", "sd_shape"),
    "mean_c": ("mean_shape", "sd_shape"),
}
_KINDS = {"mean_q": "Mean of q", "mean_diff": "Paired difference"}
_METHOD = ["population", "estimator", "assumption"]


def entries(run: Run) -> Iterator[Entry]:
    for results in run.studies(Settings):
        yield from compared(results)


def has_his_design(settings: Settings) -> bool:
    alike = all(getattr(settings, name) == value for name, value in _DESIGN.items())
    return alike and settings.replicates >= _FEWEST_REPLICATES


def compared(results: Results[Settings]) -> Iterator[Entry]:
    """An entry for each published mean, sd and difference that this study has an answer to."""
    settings = results.settings
    if not has_his_design(settings):
        return

    def rows(name: str, key: list[str]) -> Mapping[Any, Mapping[Any, Any]]:
        table = results.table(name)
        return table[table["lives"] == settings.sizes()[0]].set_index(key).to_dict("index")

    means, differences = rows("performance", _METHOD), rows("differences", [*_METHOD, "reference"])
    for figure in printed("puzey1993"):
        quantity, method = figure.row["quantity"], tuple(figure.row[name] for name in _METHOD)
        if quantity in _MEAN_AND_SD and method in means:
            mean, sd = (means[method][column] for column in _MEAN_AND_SD[quantity])
            tolerance = _tolerance(figure, float(figure.row["sd"]), settings)
            yield figure.compare(mean, tolerance, guess=_truth(figure, settings))
            if settings.replicates >= _THESIS_REPLICATES:
                name = figure.quantity.replace("mean_", "sd_", 1)
                spread = Printed(
                    figure.paper, figure.table, name, figure.row["sd"], "sd", figure.row
                )
                yield spread.compare(sd, _SD_TOLERANCE * spread.value)
        elif quantity == "mean_diff":
            ours = differences.get((*method, figure.row["reference"]))
            if ours and isfinite(ours["sd"]):
                tolerance = _tolerance(figure, ours["sd"], settings) + _INTERPOLATION
                yield figure.compare(ours["mean"], tolerance)


def agreement(results: Results[Settings]) -> pd.DataFrame:
    """By kind of figure: how many are matched, of all and of those that could have failed.

    Gaps are shares of the tolerance. It is empty unless the study has the thesis's design.
    """
    found = list(compared(results))
    could_fail = discriminating(found)
    rows = pd.DataFrame(
        [
            (
                _kind(entry.printed),
                entry.verdict == "matches",
                entry.printed in could_fail,
                abs(entry.ours - entry.printed.value) / entry.tolerance,
            )
            for entry in found
        ],
        columns=["kind", "matches", "telling", "gap"],
    )
    rows["both"] = rows["matches"] & rows["telling"]
    return rows.groupby("kind", as_index=False).agg(
        figures=("gap", "size"),
        matched=("matches", "sum"),
        telling=("telling", "sum"),
        telling_matched=("both", "sum"),
        median_gap=("gap", "median"),
        largest_gap=("gap", "max"),
    )


def _kind(figure: Printed) -> str:
    if figure.column == "sd":
        return "Standard deviation"
    return _KINDS.get(figure.row["quantity"], "Mean of b or c")


def _truth(figure: Printed, settings: Settings) -> float:
    """The simulation's own q, b or c. A shape of the other family has no true value."""
    estimated = figure.row["quantity"].removeprefix("mean_")
    family, _, shape = figure.row["population"].partition("=")
    return {"q": settings.q, family: float(shape)}.get(estimated, nan)


def _tolerance(figure: Printed, sd: float, settings: Settings) -> float:
    theirs = float(figure.row["replicates"])
    return _STANDARD_ERRORS * sd * sqrt(1 / theirs + 1 / settings.replicates)

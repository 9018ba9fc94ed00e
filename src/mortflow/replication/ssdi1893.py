"""The thesis on the 1893 cohort: its two fits, and 1,500 histories at each of two radixes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.config.fields import Bounds, parse_span
from mortflow.replication.entry import Entry, Printed
from mortflow.replication.published import printed
from mortflow.studies.life_table_simulation.settings import RAW, Settings
from mortflow.tables.published import read_published
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.tables.schedules import rows_of, schedules

_HISTORIES = 1500
FEWEST_HISTORIES = 1000
"""With fewer, a standard deviation is too rough to be held within 15%."""
_LAWS = {"logistic_k": "K", "logistic_g": "G"}
_LONG_TAIL = (
    "Kappa has a long right tail, so one history can move its mean and spread. The thesis redrew "
    "the histories whose fits failed, and none is redrawn here."
)

OTHER_ERRORS = {
    "Doray (2008): Kannisto, Canadian males": {"80-94": 1.5, "95-99": 4.5},
    "Doray (2008): Kannisto, Canadian females": {"80-94": 1.8, "95-99": 4.1},
    "Thatcher et al. (1998): logistic, males": {"100-105": 6.0},
    "Thatcher et al. (1998): logistic, females": {"100-105": 2.9},
    "Thatcher et al. (1998): Kannisto, males": {"100-105": 5.4},
    "Thatcher et al. (1998): Kannisto, females": {"100-105": 1.8},
}
"""Mean per cent distances from the observed q in other studies, by age (Tables 4.4.3 and 4.4.4)."""
BONGAARTS_US = {"beta": (0.101, 0.094), "gamma": (0.00042, 0.00087)}
"""The G-model for American females and males in Bongaarts (2005), from Table 4.4.6."""


@dataclass(frozen=True)
class ThesisModel:
    """One of the thesis's models in a study of the thesis's cohort."""

    histories: int
    fit: pd.DataFrame
    by_age: pd.DataFrame
    averages: pd.DataFrame
    parameters: pd.DataFrame


def entries(run: Run) -> Iterator[Entry]:
    models = [found for results in run.studies(Settings) for found in thesis_models(results)]
    figures = printed("ssdi1893-monte-carlo")
    spreads = {
        (each.row["radix"], each.row["model"], each.row["quantity"]): each.value for each in figures
    }
    for figure in figures:
        radix, model, quantity = (figure.row[name] for name in ("radix", "model", "quantity"))
        spread = spreads.get((radix, model, quantity.replace("mean_", "sd_")), math.nan)
        compared = (_compare(figure, ours, spread) for name, ours in models if name == model)
        if entry := next(filter(None, compared), None):
            yield entry


def thesis_models(results: Results[Settings]) -> Iterator[tuple[str, ThesisModel]]:
    settings = results.settings
    if settings.age_origin or settings.drawn_ages().first != 80:
        return
    names = ("true_fits", "by_age", "averages", "parameters")
    tables = [results.table(name) for name in names]
    cohort = read_published("ssdi1893-life-table")[:26]
    truth = [int(row["deaths"]) / int(row["living"]) for row in cohort]
    for key, rows in schedules(tables[1][tables[1]["model"] == RAW]):
        seen = rows.groupby("age")["true_q"].first().reindex(range(80, 106))
        if not np.allclose(seen, truth, rtol=1e-9):
            continue
        for model in settings.models():
            if model.law in _LAWS and (model.objective, model.ages) == ("squares", Bounds(80, 99)):
                own = (rows_of(table[table["model"] == model.name], key) for table in tables)
                yield _LAWS[model.law], ThesisModel(settings.histories, *own)


def _compare(figure: Printed, ours: ThesisModel, published_sd: float) -> Entry | None:
    """None if this study has nothing to set beside the figure."""
    quantity = figure.row["quantity"]
    if figure.row["radix"] == "observed":
        values = dict(zip(ours.fit["parameter"], ours.fit["estimate"], strict=True))
        fifth_digit = 10 ** (math.floor(math.log10(figure.value)) - 4)
        return figure.compare(values.get(quantity, ours.fit["loss"].iloc[0]), fifth_digit / 2)
    found = _simulated(figure, ours, published_sd)
    if found is None or ours.histories < FEWEST_HISTORIES:
        return None
    value, spread = found
    reason = _LONG_TAIL if quantity.endswith("kappa") else ""
    if spread is None:
        allowed = (0.30 if quantity == "sd_kappa" else 0.15) * figure.value
    else:
        allowed = 4 * spread * math.sqrt(1 / _HISTORIES + 1 / ours.histories)
    truth = math.nan
    if quantity == "mean_q":
        truth = ours.by_age["true_q"][ours.by_age["age"] == int(figure.row["ages"])].iloc[0]
    return figure.compare(value, allowed + figure.rounding, reason=reason, guess=truth)


def _simulated(
    figure: Printed, ours: ThesisModel, published_sd: float
) -> tuple[float, float | None] | None:
    """Our value, and for a mean the standard deviation of what was averaged."""
    radix, quantity = int(figure.row["radix"]), figure.row["quantity"]
    by_age, averages, parameters = (
        table[table["radix"] == radix] for table in (ours.by_age, ours.averages, ours.parameters)
    )
    ages = by_age[by_age["age"].between(*parse_span(figure.row["ages"]))]
    statistic, _, subject = quantity.partition("_")
    if quantity in averages:
        rows, column = averages[averages["ages"] == figure.row["ages"]], quantity
        scale = 100 / ages["true_q"] if "percent" in quantity else 1
        spread = None if quantity == "mean_sd" else (ages["sd"] * scale).mean()
    elif subject == "q":
        rows, column, spread = ages, statistic, ages["sd"].mean()
    else:
        rows = parameters[parameters["parameter"] == subject]
        column, spread = statistic, published_sd
    if rows.empty:
        return None
    return rows[column].iloc[0], None if statistic == "sd" else spread

"""Ages given as bare numbers, where the values contradict the width that they were given."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask, filled
from mortflow.errors import MortflowError
from mortflow.sources.tabular.remedies import setting
from mortflow.tables.by_schedule import (
    at_next_age,
    at_previous_age,
    lasts,
)
from mortflow.tables.checks import Locate
from mortflow.tables.plausibility import standard_rate
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import label

# Ages, and a multiple of the standard rate that lies well below the longest-lived populations'.
_AGES, _LOWEST_LEVELS = (60, 80, 90, 95), (0.2, 0.3, 0.4, 0.45)
_ENOUGH_DEATHS = 10


def refuse_single_years(table: Rows, unstated: Mask, locate: Locate, *, by_level: bool) -> None:
    """The q of every fifth age is no q of five years. `unstated` marks the inferred widths."""
    width, lx = table["width"], table.numbers("lx")
    with np.errstate(all="ignore"):
        qx = filled(table.numbers("qx"), table.numbers("deaths") / table.numbers("alive"))
        wide = unstated & (width >= 2) & (width <= 25) & (qx > 0) & (qx < 1)
        if not wide.any() or "exposure" in table:
            return
        rows, hazard = table.frame()[wide], -np.log1p(-qx[wide])
        left = at_next_age(lx, table.schedule) / lx
        beside = filled(-np.log(np.where(left > 0, left, np.nan)), table.numbers("mx") * width)[
            wide
        ]
    shares = pd.Series(hazard / np.where(beside > 0, beside, np.nan), rows.index).dropna()
    if len(shares):
        single = (shares * rows["width"]).dropna().between(0.4, 1.5).mean() > 0.5
        single &= shares.median() < 0.6
        evidence = "the table's own lx or mx shows them to be those of single years"
    else:
        single = by_level and _too_low(rows.assign(rate=hazard / rows["width"]))
        evidence = "they are too low for that, and look like those of single years"
    if single:
        raise MortflowError(
            f"the ages are {rows['width'].median():g} years apart, so the probabilities of dying "
            f"should cover as many years, but {evidence}.",
            place=locate(rows.index[0]),
            remedy=f"To fit a law to single years, {setting('constants', {'width': 1})}. A life "
            "table needs every age, or lx alone. If each probability does run to the next age, "
            f"{setting('uneven_ages')}.",
        )


def _too_low(rows: pd.DataFrame) -> bool:
    """Judged at the three oldest ages, where populations differ least."""
    old = rows[rows["age"].between(_AGES[0], _AGES[-1])]
    old = old[old["age"].isin(np.unique(old["age"])[-3:])]
    if old["age"].nunique() < 2:
        return False
    age = old["age"].to_numpy()
    lowest = standard_rate(age, old["width"].to_numpy()) * np.interp(age, _AGES, _LOWEST_LEVELS)
    return bool((old["rate"] / lowest).median() < 1)


def doubts_of_last_age(table: Rows) -> list[str]:
    """A warning if a last single year leaps as an open group would."""
    schedule, age, width = table.schedule, table["age"], table["width"]

    def before(values: Array) -> Array:
        return at_previous_age(values, schedule)

    def rise(name: str) -> Array:
        with np.errstate(all="ignore"):
            return table.numbers(name) / before(table.numbers(name))

    def leaps(name: str) -> Mask:
        # A large birth cohort after a small one has never been twice its size.
        now = rise(name)
        return (now > 2 * np.minimum(before(now), 1)) & (now > 1.3)

    if "deaths" in table:
        found = leaps("deaths") & (leaps("exposure") | np.isnan(table.numbers("exposure")))
        found &= before(table["deaths"]) >= _ENOUGH_DEATHS
        name, subject = "deaths", "The deaths are"
    else:
        usual = before(rise("mx"))
        steady = (np.minimum(usual, before(usual)) >= 1) & (np.maximum(usual, before(usual)) <= 1.2)
        found = steady & (rise("mx") > 1.4) & (age <= 90)
        name, subject = "mx", "The death rate is"
    found &= lasts(schedule) & (age >= _AGES[0]) & (width == 1) & (before(width) == 1)
    if not found.any():
        return []
    row, leap = table.row(found.argmax()), rise(name)[found.argmax()]
    return [
        f"{subject} {leap:.1f} times as high at {row['age']:g}, the last age of "
        f"{label(row)}, as a year before. It was read as one year of age. If it holds "
        f'all later ages too, the results are wrong: write it as "{row["age"]:g}+".'
    ]

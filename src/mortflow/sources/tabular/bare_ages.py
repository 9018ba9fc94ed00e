"""Ages given as bare numbers, where the values contradict the width that they were given."""

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.tabular.remedies import setting
from mortflow.tables.checks import Locate
from mortflow.tables.plausibility import standard_rate
from mortflow.tables.schedules import keys_of, label

# Ages, and a multiple of the standard rate that lies well below the longest-lived populations'.
_AGES, _LOWEST_LEVELS = (60, 80, 90, 95), (0.2, 0.3, 0.4, 0.45)
_ENOUGH_DEATHS = 10


def refuse_single_years(
    table: pd.DataFrame, unstated: "pd.Series[bool]", locate: Locate, *, by_level: bool
) -> None:
    """The q of every fifth age is no q of five years. `unstated` marks the inferred widths."""
    given = table.reindex(columns=["age", "width", "qx", "mx", "lx", "deaths", "alive"])
    schedule = [table[key] for key in keys_of(table)]
    qx = given["qx"].fillna(given["deaths"] / given["alive"])
    wide = unstated.loc[table.index] & given["width"].between(2, 25) & (qx > 0) & (qx < 1)
    if not wide.any() or "exposure" in table:
        return
    rows, hazard = given[wide], -np.log1p(-qx[wide])
    left = (given["lx"].groupby(schedule).shift(-1) / given["lx"])[wide]
    beside = (-np.log(left.where(left > 0))).fillna(rows["mx"] * rows["width"])
    shares = (hazard / beside.where(beside > 0)).dropna()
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


def doubts_of_last_age(table: pd.DataFrame) -> list[str]:
    """A warning if a last single year leaps as an open group would."""
    keys = keys_of(table)
    given = table.reindex(columns=["width", "deaths", "exposure", "mx"])
    groups = given.groupby([table[key] for key in keys])
    before, earlier = groups.shift(1), groups.shift(2)
    rise, usual = given / before, before / earlier
    if "deaths" in table:
        # A large birth cohort after a small one has never been twice its size.
        leaps = (rise > 2 * usual.clip(upper=1)) & (rise > 1.3)
        found = leaps["deaths"] & (leaps["exposure"] | given["exposure"].isna())
        found &= before["deaths"] >= _ENOUGH_DEATHS
        name, subject = "deaths", "The deaths are"
    else:
        steady = usual["mx"].between(1, 1.2) & (earlier / groups.shift(3))["mx"].between(1, 1.2)
        found = steady & (rise["mx"] > 1.4) & (table["age"] <= 90)
        name, subject = "mx", "The death rate is"
    found &= ~table.duplicated(keys, keep="last") & (table["age"] >= _AGES[0])
    found &= (given["width"] == 1) & (before["width"] == 1)
    if not found.any():
        return []
    row, leap = table[found].iloc[0], rise[name][found].iloc[0]
    return [
        f"{subject} {leap:.1f} times as high at {row['age']:g}, the last age of "
        f"{label(dict(row[keys]))}, as a year before. It was read as one year of age. If it holds "
        f'all later ages too, the results are wrong: write it as "{row["age"]:g}+".'
    ]

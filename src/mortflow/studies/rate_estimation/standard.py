"""Actual deaths against those that a standard table expects of the same exposure."""

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.dispersion import FEWEST_EXPECTED
from mortflow.fitting.residual_tests import chi_square
from mortflow.lifetables.rates import interval_rates
from mortflow.records.amounts import weighed
from mortflow.records.counts import counts_from_records
from mortflow.records.intervals import poisson_limits
from mortflow.studies.rate_estimation.groups import AMOUNT
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import label, schedules
from mortflow.wording import listing

MOMENTS = ("expected", "variance", "third_moment")
"""Of the deaths, if the standard holds. By lives they are equal."""
MUCH_IN_GROUPS = 0.05
"""The `share_in_groups` from which the paper doubts the expected deaths."""

_BAND = 5


def by_basis(records: pd.DataFrame, standard: Dataset, place: str) -> dict[str, pd.DataFrame]:
    """`expected_by_age` with the `MOMENTS`: for "lives", and for "amounts" if there are any."""
    lives = expected_by_age(records, standard, place)
    found = {"lives": lives.assign(**dict.fromkeys(MOMENTS, lives["expected"]))}
    if AMOUNT in records:
        first, *higher = (
            expected_by_age(weighed(records, records[AMOUNT], power), standard, place)
            for power in (1, 2, 3)
        )
        for name, table in zip(MOMENTS[1:], higher, strict=True):
            first = first.merge(table[["group", "age"]].assign(**{name: table["expected"]}))
        found["amounts"] = first
    return found


def expected_by_age(records: pd.DataFrame, standard: Dataset, place: str) -> pd.DataFrame:
    """Deaths, expected deaths and the standard's q by group and age, at the ages that it covers.

    Expected deaths are the exposure times the standard's central death rate, sex by sex. That rate
    is `mx` where the group has one table, by single years.
    """
    if standard.kind == "records":
        raise MortflowError(
            "the standard must be a table by age, but it holds individual records.",
            place=place,
            remedy="Name a life table, or deaths with exposures, under `standard`.",
        )
    rates = interval_rates(standard.table)
    counts = counts_from_records(records.rename(columns={"group": "population"}))
    counts = counts.rename(columns={"population": "group"})
    counts = counts.assign(rate=np.nan, standard_q=np.nan, mx=np.nan)
    for sex, rows in counts.groupby("sex"):
        table = _table_for(str(sex), rates, place)
        position = np.searchsorted(table["age"], rows["age"], side="right") - 1
        found = table.iloc[position].set_axis(rows.index)
        found = found[(position >= 0) & (rows["age"] < found["age"] + found["width"])]
        counts.loc[found.index, "rate"] = found["mx"]
        counts.loc[found.index, "mx"] = found["mx"].where(found["width"] == 1)
        yearly = found["qx"].where(found["width"] == 1, -np.expm1(-found["mx"]))
        counts.loc[found.index, "standard_q"] = yearly
    counts = counts[counts["rate"].notna() & (counts["exposure"] > 0)]
    if counts.empty:
        raise MortflowError(
            "the standard table has no rate at any age of the records.",
            place=place,
            remedy=f"It runs from age {rates['age'].min():g} to {rates['age'].max():g}.",
        )
    counts = counts.assign(
        expected=counts["exposure"] * counts["rate"],
        standard_q=counts["exposure"] * counts["standard_q"],
    )
    summed = ["deaths", "exposure", "expected", "standard_q"]
    counts["mx"] = counts["mx"].where(counts.groupby("group")["sex"].transform("nunique") == 1)
    cells = counts.groupby(["group", "age"], sort=False)
    table = cells[summed].sum().join(cells["mx"].first()).reset_index()
    # A later sex may bring younger ages, and the tests need them in order.
    table = table.iloc[np.lexsort((table["age"], pd.factorize(table["group"])[0]))]
    return table.assign(standard_q=table["standard_q"] / table["exposure"])


def share_in_groups(by_age: pd.DataFrame, standard: Dataset) -> float:
    """Of the `expected` deaths, those at ages that the standard has only within a wider group."""
    wide = standard.table.loc[standard.table["width"] > 1, ["age", "width"]].drop_duplicates()
    into = by_age["age"].to_numpy()[:, None] - wide["age"].to_numpy()
    within = ((into >= 0) & (into < wide["width"].to_numpy())).any(axis=1)
    total = by_age["expected"].sum()
    return float(by_age["expected"].to_numpy()[within].sum() / total) if total else 0.0


def actual_and_expected(by_age: pd.DataFrame, level: float) -> pd.DataFrame:
    """For each group, a row for all ages and then one for each five years, with Poisson limits."""

    def totals(rows: pd.DataFrame, scope: str) -> dict[str, object]:
        ages = {"first_age": int(rows["age"].min()), "last_age": int(rows["age"].max())}
        sums = {"actual": rows["deaths"].sum(), "expected": rows["expected"].sum()}
        sums["variance"] = rows.get("variance", rows["expected"]).sum()
        return {"group": rows["group"].iloc[0], "scope": scope, **ages, **sums}

    rows = []
    for _, group in by_age.groupby("group", sort=False):
        bands = [totals(band, "band") for _, band in group.groupby(group["age"] // _BAND)]
        rows += [totals(group, "all ages") | {"age_p_value": _same_ratio(pd.DataFrame(bands))}]
        rows += bands
    table = with_ratio(pd.DataFrame(rows), level).drop(columns="variance")
    p_value = table.pop("age_p_value")
    varies = p_value * p_value.count() < 1 - level  # Bonferroni's correction, over the groups
    side = np.select([table["upper"] < 1, table["lower"] > 1], ["below", "above"], "unclear")
    return table.assign(age_p_value=p_value, varies_by_age=varies, against_standard=side)


def _same_ratio(bands: pd.DataFrame) -> float:
    """The p-value of Pearson's test that one ratio holds in every band with deaths enough."""
    if not bands["expected"].sum() > 0:
        return np.nan
    bands = bands[["actual", "expected"]].div(_unit(bands), axis=0)
    ratio = bands["actual"].sum() / bands["expected"].sum()
    bands = bands[ratio * bands["expected"] >= FEWEST_EXPECTED]
    if len(bands) < 2 or not bands["actual"].any():
        return np.nan
    fitted = bands["expected"] * bands["actual"].sum() / bands["expected"].sum()
    return float(chi_square(((bands["actual"] - fitted) / np.sqrt(fitted)).to_numpy(), 1).p_value)


def with_ratio(table: pd.DataFrame, level: float) -> pd.DataFrame:
    """The table with `actual` over `expected`, and its Poisson limits: exact for lives."""
    expected, unit = table["expected"].where(table["expected"] > 0), _unit(table)
    lower, upper = poisson_limits((table["actual"] / unit).to_numpy(float), level)
    return table.assign(
        ratio=table["actual"] / expected,
        lower=lower * unit / expected,
        upper=upper * unit / expected,
    )


def _unit(table: pd.DataFrame) -> pd.Series:
    """The amount of each death, if all were equal and their sum had the same `variance`."""
    unit: pd.Series = table.get("variance", table["expected"]) / table["expected"]
    return unit.fillna(1.0)


def _table_for(sex: str, rates: pd.DataFrame, place: str) -> pd.DataFrame:
    """That sex's table; failing that, the one for both sexes, or the only one."""
    choices = (rates[rates["sex"] == sex], rates[rates["sex"] == "total"], rates)
    tables = list(schedules(next(rows for rows in choices if len(rows))))
    if len(tables) > 1:
        lives = "lives whose sex is not given" if sex == "total" else f"{sex} lives"
        raise MortflowError(
            f"the standard has more than one table for {lives}: "
            f"{listing((label(key) for key, _ in tables), most=4)}.",
            place=place,
            remedy="Choose one in its data set, with `years`, `cohorts`, `populations` or `sex`.",
        )
    return tables[0][1]

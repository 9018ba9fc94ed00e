"""Actual deaths against those that a standard table expects of the same exposure."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, gammaincinv

from mortflow.errors import MortflowError
from mortflow.lifetables.rates import interval_rates
from mortflow.records.counts import counts_from_records
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import label, schedules
from mortflow.wording import listing

_BAND = 5
_FEWEST_EXPECTED = 5


def expected_by_age(records: pd.DataFrame, standard: Dataset, place: str) -> pd.DataFrame:
    """Deaths, expected deaths and the standard's q by group and age, at the ages that it covers.

    Expected deaths are the exposure times the standard's central death rate, sex by sex.
    """
    if standard.kind == "records":
        raise MortflowError(
            "the standard must be a table by age, but it holds individual records.",
            place=place,
            remedy="Name a life table, or deaths with exposures, under `standard`.",
        )
    rates = interval_rates(standard.table)
    counts = counts_from_records(records.rename(columns={"group": "population"}))
    counts = counts.rename(columns={"population": "group"}).assign(rate=np.nan, standard_q=np.nan)
    for sex, rows in counts.groupby("sex"):
        table = _table_for(str(sex), rates, place)
        position = np.searchsorted(table["age"], rows["age"], side="right") - 1
        found = table.iloc[position].set_axis(rows.index)
        found = found[(position >= 0) & (rows["age"] < found["age"] + found["width"])]
        counts.loc[found.index, "rate"] = found["mx"]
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
    table = counts.groupby(["group", "age"], sort=False)[summed].sum().reset_index()
    return table.assign(standard_q=table["standard_q"] / table["exposure"])


def actual_and_expected(by_age: pd.DataFrame, level: float) -> pd.DataFrame:
    """For each group, a row for all ages and then one for each five years, with Poisson limits."""

    def totals(rows: pd.DataFrame, scope: str) -> dict[str, object]:
        ages = {"first_age": int(rows["age"].min()), "last_age": int(rows["age"].max())}
        sums = {"actual": rows["deaths"].sum(), "expected": rows["expected"].sum()}
        return {"group": rows["group"].iloc[0], "scope": scope, **ages, **sums}

    rows = []
    for _, group in by_age.groupby("group", sort=False):
        bands = [totals(band, "band") for _, band in group.groupby(group["age"] // _BAND)]
        rows += [totals(group, "all ages") | {"age_p_value": _same_ratio(pd.DataFrame(bands))}]
        rows += bands
    table = with_ratio(pd.DataFrame(rows), level)
    p_value = table.pop("age_p_value")
    varies = p_value * p_value.count() < 1 - level  # Bonferroni's correction, over the groups
    return table.assign(age_p_value=p_value, varies_by_age=varies)


def _same_ratio(bands: pd.DataFrame) -> float:
    """The p-value of Pearson's test that one ratio holds in every band with deaths enough."""
    if not bands["expected"].sum() > 0:
        return np.nan
    ratio = bands["actual"].sum() / bands["expected"].sum()
    bands = bands[ratio * bands["expected"] >= _FEWEST_EXPECTED]
    if len(bands) < 2 or not bands["actual"].any():
        return np.nan
    fitted = bands["expected"] * bands["actual"].sum() / bands["expected"].sum()
    return float(chdtrc(len(bands) - 1, ((bands["actual"] - fitted) ** 2 / fitted).sum()))


def with_ratio(table: pd.DataFrame, level: float) -> pd.DataFrame:
    """The table with `actual` over `expected`, and its exact Poisson limits."""
    actual, expected = table["actual"], table["expected"].where(table["expected"] > 0)
    tail = (1 - level) / 2
    return table.assign(
        ratio=actual / expected,
        lower=np.where(actual > 0, gammaincinv(actual, tail), 0) / expected,
        upper=gammaincinv(actual + 1, 1 - tail) / expected,
    )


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

"""The rows of a data set on which laws are compared, and the refusal of data that will not do."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.config.comparison import ComparisonSettings, OneCohort
from mortflow.errors import MortflowError
from mortflow.fitting.data_kinds import KINDS, PERSON_YEARS, RATES, Counts, DataKind, kind_of
from mortflow.fitting.observed import Observed, batches
from mortflow.tables.dataset import Dataset, table_by_age
from mortflow.tables.schedules import Key, keys_of, label, schedules
from mortflow.tables.selection import within
from mortflow.wording import count, listing

FEWEST_AGES = 3
_FEWEST_AGES_WITH_DEATHS = 2
_NEEDED = {"alive": "lives", "exposure": "person-years", "mx": "death rates above zero"}
_WAY_OUT = (
    "Choose other ages (`ages`, or --ages), or select the other schedules by `populations`, `sex`, "
    "`years` or `cohorts`."
)


def compared_rows(
    dataset: Dataset, settings: ComparisonSettings, place: str, fewest_ages: int = FEWEST_AGES
) -> pd.DataFrame:
    """The closed age groups within the settings' ages, with the columns of one kind of data."""
    table = table_by_age(dataset, place)
    kind = _chosen_kind(table, settings.objective, place)
    table = _as_rates(table) if kind is RATES else table
    rows = within(table, "age", settings.ages, place)
    rows = rows[rows["width"] < np.inf]
    if isinstance(kind, Counts):
        rows = _with_anybody_at_risk(rows, kind, place)
    rows = rows[[*keys_of(table), "age", "width", *kind.columns, *table.filter(["lower_deaths"])]]
    at_ages = f"of the ages {settings.ages}"
    _need(table, present(rows), fewest_ages, _NEEDED[kind.columns[-1]], at_ages, place)
    if isinstance(kind, Counts):
        _need(table, rows[rows["deaths"] > 0], _FEWEST_AGES_WITH_DEATHS, "deaths", at_ages, place)
    return rows


def present(rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the compared rows that take part in a fit."""
    return rows[rows[kind_of(rows).columns[-1]] > 0]


def schedule_batches(rows: pd.DataFrame, size: int = 192) -> Iterator[tuple[list[Key], Observed]]:
    """Batches of what `compared_rows` returned."""
    return batches(rows[[*keys_of(rows), "age", "width", *kind_of(rows).columns]], size)


def extents(rows: pd.DataFrame) -> pd.DataFrame:
    """A row per schedule: the ages that it has, and its size in its kind's unit."""
    kind, rows = kind_of(rows), present(rows)
    each = rows.assign(last_age=np.ceil(rows["age"] + rows["width"]) - 1).groupby(keys_of(rows))
    table = each.agg(first_age=("age", "min"), last_age=("last_age", "max"), ages=("age", "size"))
    if "alive" in kind.columns:
        table["lives"] = each["alive"].first()
    if "exposure" in kind.columns:
        table["person_years"] = each["exposure"].sum()
    if "deaths" in kind.columns:
        table["deaths"] = each["deaths"].sum()
    return table.reset_index()


def one_schedule(rows: pd.DataFrame, choice: OneCohort, place: str) -> tuple[Key, Observed]:
    """The largest of the schedules that match `choice`; of rates, the latest with the most ages."""
    keys, sizes, kind = keys_of(rows), extents(rows), kind_of(rows)
    for key, value in choice.model_dump(exclude_none=True).items():
        if key not in sizes or not (sizes[key] == value).any():
            held = listing(sizes[key].unique()) if key in sizes else "none"
            raise MortflowError(
                f'no schedule that was fitted matches {key} "{value}".',
                place=place,
                remedy=f"The choices are: {held}.",
            )
        sizes = sizes[sizes[key] == value]
    order = [kind.unit, *sizes.filter(["cohort", "year"])] if kind is RATES else [kind.unit]
    largest = sizes.sort_values(order, ascending=False, kind="stable").head(1)
    (key_found,), observed = next(schedule_batches(present(rows).merge(largest[keys])))
    return key_found, observed


def _chosen_kind(table: pd.DataFrame, objective: str | None, place: str) -> DataKind:
    best = kind_of(table)
    kind = best if objective is None else KINDS[objective]
    if kind is not RATES and not set(kind.columns) <= set(table):
        raise MortflowError(
            f'the objective "{objective}" needs {kind.holds}, but these data hold {best.holds}.',
            place=place,
            remedy=f'Leave the objective out, and "{best.objective}" is used.',
        )
    return kind


def _with_anybody_at_risk(rows: pd.DataFrame, kind: Counts, place: str) -> pd.DataFrame:
    """Person-years keep their empty ages after the first, so that all years share one batch."""
    empty = rows[kind.at_risk] == 0
    gaps = rows[rows[list(kind.columns)].isna().any(axis=1) & ~empty]
    if len(gaps):
        key, missing = next(schedules(gaps))
        cause = f"a count is missing at age {missing['age'].iloc[0]:g} for {label(key)}."
        raise MortflowError(cause, place=place, remedy=_WAY_OUT)
    if kind is not PERSON_YEARS:
        return rows[~empty]
    begun = (~empty).groupby([rows[key] for key in keys_of(rows)]).cummax()
    return rows.assign(deaths=rows["deaths"].mask(empty, 0.0))[begun]


def _as_rates(table: pd.DataFrame) -> pd.DataFrame:
    """With `mx` as a law's is defined, and NaN where it has no logarithm."""
    if "mx" in table:
        rates = table["mx"]
    elif "exposure" in table and "deaths" in table:
        rates = table["deaths"] / table["exposure"]
    else:
        rates = _rates_from_probabilities(table)
    return table.assign(mx=rates.where(rates.between(0, np.inf, inclusive="neither")))


def _rates_from_probabilities(table: pd.DataFrame) -> "pd.Series[float]":
    """q / (1 - q/2) would bend the oldest ages down, as if mortality slowed.

    In a wide group the survivors thin out as the hazard rises, so m is below the mean hazard: by
    the hazard's slope times the years by which the group's people fall short of its middle age.
    """
    keys, width = [table[key] for key in keys_of(table)], table["width"]
    if "qx" in table:
        qx = table["qx"]
    elif "alive" in table and "deaths" in table:
        qx = table["deaths"] / table["alive"]
    else:
        qx = 1 - table["lx"].groupby(keys).shift(-1) / table["lx"]
    qx = qx.where(qx.between(0, 1, inclusive="neither") & (width < np.inf))
    total = -(-qx).apply(np.log1p)
    hazard, middle = total / width, table["age"] + width / 2
    backward = hazard.apply(np.log).groupby(keys).diff() / middle.groupby(keys).diff()
    slope = pd.concat([backward, backward.groupby(keys).shift(-1)], axis=1).mean(axis=1).fillna(0)
    short = width * (0.5 - 1 / total + 1 / total.apply(np.expm1))
    rates: pd.Series[float] = hazard * (-slope * short).where(width > 1, 0).apply(np.exp)
    return rates


def _need(
    table: pd.DataFrame, rows: pd.DataFrame, fewest: int, what: str, at_ages: str, place: str
) -> None:
    """Refuse unless `rows` hold `fewest` ages of each schedule of `table`."""
    keys = keys_of(table)
    usable = table[keys].assign(ages=table.index.isin(rows.index))
    sizes = usable.groupby(keys, as_index=False).sum()
    short = sizes[sizes["ages"] < fewest]
    if short.empty:
        return
    key, first = next(schedules(short))
    found = first["ages"].iloc[0]
    cause = (
        f"there are {what} at {found or 'none'} {at_ages} for {label(key)}, "
        f"and at least {fewest} are needed."
    )
    if np.isinf(table["width"]).any():
        cause += " An age group counts as one age, and the open last one cannot be fitted."
    if len(short) > 1:
        cause += f" The same holds for {count(len(short) - 1, 'other schedule')}."
    raise MortflowError(cause, place=place, remedy=_WAY_OUT)

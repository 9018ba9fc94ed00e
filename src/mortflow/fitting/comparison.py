"""Compare laws on cohorts by binomial likelihood (Feehan 2018)."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.comparison import OneCohort
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed, batches
from mortflow.tables.dataset import Dataset, table_by_age
from mortflow.tables.schedules import Key, keys_of, label, schedules
from mortflow.tables.selection import within
from mortflow.wording import listing

SUBSTANTIAL_SUPPORT, NO_SUPPORT = 2, 10
"""Limits on a criterion's distance from the best (Burnham and Anderson 2002)."""

_FEWEST_AGES = 3


def cohort_counts(dataset: Dataset, ages: Bounds, place: str) -> pd.DataFrame:
    """The closed age groups within `ages` at which anybody is alive, checked for a comparison."""
    table = table_by_age(dataset, place)
    if dataset.kind != "counts" or "alive" not in table:
        held = {"counts": "person-years", "life_table": "rates"}
        raise MortflowError(
            "laws are compared on deaths and the number alive at each age, "
            f"but these data hold {held[dataset.kind]}.",
            place=place,
            remedy='Give columns "deaths" and "alive", or the deaths of an extinct cohort. '
            "`mortflow fit` fits a law to rates or person-years.",
        )
    chosen = within(table, "age", ages, place)
    chosen = chosen[(chosen["width"] < np.inf) & (chosen["alive"] != 0)]
    gaps = chosen[chosen[["deaths", "alive"]].isna().any(axis=1)]
    if len(gaps):
        key, rows = next(schedules(gaps))
        cause = f"a count is missing at age {rows['age'].iloc[0]:g} for {label(key)}."
        raise MortflowError(cause, place=place)
    keys = keys_of(table)
    usable = table[keys].assign(ages=table.index.isin(chosen.index))
    sizes = usable.groupby(keys, as_index=False).sum()
    if sizes["ages"].min() < _FEWEST_AGES:
        key, rows = next(schedules(sizes[sizes["ages"] < _FEWEST_AGES]))
        raise MortflowError(
            f"there are lives at {rows['ages'].iloc[0]} of the ages {ages} for {label(key)}, "
            f"and a comparison needs at least {_FEWEST_AGES}.",
            place=place,
            remedy="Choose other ages (`ages`, or --ages), or leave this schedule out.",
        )
    return chosen


def cohort_batches(counts: pd.DataFrame, size: int = 192) -> Iterator[tuple[list[Key], Observed]]:
    """Batches of what `cohort_counts` returned, with deaths and lives alone."""
    return batches(counts[[*keys_of(counts), "age", "width", "deaths", "alive"]], size)


def one_cohort(counts: pd.DataFrame, choice: OneCohort, place: str) -> tuple[Key, Observed]:
    """The largest of the cohorts that match `choice`."""
    keys, wanted = keys_of(counts), choice.model_dump(exclude_none=True)
    sizes = counts.groupby(keys, as_index=False)[["alive"]].first()
    for key, value in wanted.items():
        if key not in sizes or not (sizes[key] == value).any():
            held = listing(sizes[key].unique()) if key in sizes else "none"
            raise MortflowError(
                f'no cohort that was fitted matches {key} "{value}".',
                place=place,
                remedy=f"The choices are: {held}.",
            )
        sizes = sizes[sizes[key] == value]
    largest = sizes.sort_values("alive", ascending=False, kind="stable").head(1)
    (key_found,), observed = next(cohort_batches(counts.merge(largest[keys])))
    return key_found, observed


def criteria(fits: Mapping[str, Fits]) -> dict[str, Array]:
    """The measures of fit by name, each (schedules, laws). A failed fit has NaN throughout."""
    observed = next(iter(fits.values())).problem.observed
    assert observed.deaths is not None and observed.alive is not None
    deaths, alive = observed.deaths[:, None], observed.alive[:, None]
    loss = np.stack([fit.loss for fit in fits.values()], axis=1)
    size = np.array([fit.law.size for fit in fits.values()])
    q = np.stack([fit.qx(observed.age, observed.width) for fit in fits.values()], axis=1)
    q = np.where(alive > 0, q, 0.0)
    with np.errstate(divide="ignore"):
        aic, bic = 2 * loss + 2 * size, 2 * loss + size * np.log(alive[:, :, 0])
    return {
        "log_likelihood": -loss,
        "aic": aic,
        "bic": bic,
        "delta_aic": distance_from_best(aic),
        "delta_bic": distance_from_best(bic),
        "sse": (deaths * (1 - q) ** 2 + (alive - deaths) * q**2).sum(axis=2),
        "sse_deaths": ((alive * q - deaths) ** 2).sum(axis=2),
    }


def distance_from_best(criterion: Array) -> Array:
    """Each row minus its minimum, to three decimals.

    A law that collapses onto the winner is exactly 2 behind, where noise would decide its support.
    """
    distance: Array = (criterion - np.fmin.reduce(criterion, axis=1, keepdims=True)).round(3)
    return distance


def by_law(keys: list[Key], laws: list[str], columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A row per schedule and law, from (schedules, laws) arrays."""
    table = pd.DataFrame(keys).loc[np.repeat(np.arange(len(keys)), len(laws))]
    values = {name: np.ravel(column) for name, column in columns.items()}
    return table.reset_index(drop=True).assign(law=np.tile(laws, len(keys)), **values)

"""Compare laws on cohorts by binomial likelihood (Feehan 2018)."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed, batches
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import Key, keys_of, label, schedules
from mortflow.tables.selection import within

SUBSTANTIAL_SUPPORT, NO_SUPPORT = 2, 10
"""Limits on a criterion's distance from the best (Burnham and Anderson 2002)."""

_FEWEST_AGES = 3


def cohort_counts(dataset: Dataset, ages: Bounds, place: str) -> pd.DataFrame:
    """The closed age groups within `ages` at which anybody is alive, checked for a comparison."""
    table = dataset.table
    if dataset.kind != "counts" or "alive" not in table:
        held = "person-years" if "exposure" in table else dataset.kind.replace("_", " ") + " only"
        raise MortflowError(
            f"laws are compared on deaths and the number alive at each age, but the data hold {held}.",
            place=place,
            remedy='Give columns "deaths" and "alive", or the deaths of an extinct cohort. '
            "`mortflow fit` fits a law to rates or person-years.",
        )
    chosen = within(table, "age", ages, place)
    chosen = chosen[np.isfinite(chosen["width"]) & (chosen["alive"] != 0)]
    for row in chosen[chosen[["deaths", "alive"]].isna().any(axis=1)].head(1).to_dict("records"):
        key = {str(name): value for name, value in row.items()}
        raise MortflowError(
            f"a count is missing at age {row['age']:g} for {label(key)}.", place=place
        )
    keys = keys_of(table)
    if chosen.empty or _shortest(table, chosen, keys) < _FEWEST_AGES:
        sizes = {tuple(key.values()): len(rows) for key, rows in schedules(chosen)}
        key = next(k for k, _ in schedules(table) if sizes.get(tuple(k.values()), 0) < _FEWEST_AGES)
        raise MortflowError(
            f"there are lives at {sizes.get(tuple(key.values()), 0)} of the ages {ages} for "
            f"{label(key)}, and a comparison needs at least {_FEWEST_AGES}.",
            place=place,
            remedy="Choose other ages (`ages`, or --ages), or leave this schedule out.",
        )
    return chosen


def _shortest(table: pd.DataFrame, chosen: pd.DataFrame, keys: list[str]) -> int:
    sizes = chosen.groupby(keys).size()
    return int(sizes.min()) if len(sizes) == table.groupby(keys).ngroups else 0


def cohort_batches(counts: pd.DataFrame, size: int = 64) -> Iterator[tuple[list[Key], Observed]]:
    """Batches of what `cohort_counts` returned, with deaths and lives alone."""
    return batches(counts[[*keys_of(counts), "age", "width", "deaths", "alive"]], size)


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

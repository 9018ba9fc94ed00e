"""What makes a study Christopher's, and which of our subpopulations answers to a printed one."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.studies.heterogeneous_gompertz import settings as heterogeneous_gompertz
from mortflow.studies.trends import settings as trends
from mortflow.tables.dataset import Dataset
from mortflow.tables.published import read_published
from mortflow.tables.results import Results
from mortflow.tables.schedules import Key, keys_of, rows_of

MIXTURES = "christopher2022-heterogeneous"
AGES = Bounds(0, 102)
SCHEDULES: dict[str, Key] = {
    "sweden": {"population": "SWE", "sex": "total", "year": 2007},
    "ireland": {"population": "Ireland", "sex": "male", "year": 2016},
}
FIXED_MODEL = "ireland2016_males_4"
PARAMETERS = ["rho", "m0", "beta"]


def published_mixture(fit: str) -> Array:
    """(rho_1, m0_1, beta_1, ...) of one of the printed fits."""
    rows = [row for row in read_published(MIXTURES) if row["fit"] == fit]
    return np.array([float(row[name]) for row in rows for name in PARAMETERS])


def country_fitted(results: Results[heterogeneous_gompertz.Settings]) -> str | None:
    """The key in `SCHEDULES` of the thesis's data, if the study fits them as the thesis does."""
    dataset, settings = results.dataset(), results.settings
    if settings.ages != AGES:
        return None
    if settings.q_as_m:
        return "ireland" if _holds(dataset, "cso", SCHEDULES["ireland"]) else None
    return "sweden" if _holds(dataset, "hmd", SCHEDULES["sweden"]) and is_raw(dataset) else None


def as_the_thesis_fits(table: pd.DataFrame, country: str) -> pd.DataFrame:
    """The rows of a study's table for the thesis's schedule, model and objective."""
    rows = rows_of(table, SCHEDULES[country])
    return rows[(rows["model"] == "discrete") & (rows["objective"] == "log_squares")]


def is_ireland(dataset: Dataset) -> bool:
    return _holds(dataset, "hmd", {"population": "IRL", "sex": "total", "year": 2015})


def is_raw(dataset: Dataset) -> bool:
    """The HMD's life tables are smoothed in old age. The thesis uses its raw rates."""
    return "lx" not in dataset.table


def irish(results: Results[trends.Settings], table: str) -> pd.DataFrame:
    rows = results.table(table)
    return rows[(rows["population"] == "IRL") & (rows["sex"] == "total")].set_index("year")


def brass_steps(results: Results[trends.Settings]) -> pd.DataFrame | None:
    """Brass's alpha and beta from each year to the next, if they cover the thesis's years."""
    steps = irish(results, "brass")
    alike = list(steps.index) == list(range(1951, 2018)) and results.settings.brass_ages == (1, 100)
    return steps if alike else None


def scores_the_fixed_model(results: Results[trends.Settings]) -> bool:
    settings = results.settings
    given = [(group.rho, group.m0, group.beta) for group in settings.fixed_model or []]
    alike = np.array_equal(np.ravel(given), published_mixture(FIXED_MODEL))
    return alike and settings.ages == AGES and is_raw(results.dataset())


def counterparts(published: Array, ours: pd.DataFrame) -> list[int | None]:
    """For each printed subpopulation, the position in `ours` of the one that accounts for the
    same deaths: over half of those of either, age by age. None if there is no such one.

    Their order is no guide, since a group that dies in infancy or never may come first or last.
    """
    theirs = _deaths(published.reshape(-1, 3))[:, None]
    own = _deaths(ours[PARAMETERS].to_numpy(dtype=float))[None]
    shared = np.minimum(theirs, own).sum(axis=2) / np.maximum(theirs.sum(axis=2), own.sum(axis=2))
    return [int(row.argmax()) if row.max() > 0.5 else None for row in shared]


def _deaths(groups: Array) -> Array:
    """Deaths per birth, (subpopulations, ages)."""
    rho, m0, beta = groups.T[:, :, None]
    with np.errstate(over="ignore"):
        rate = np.minimum(m0 * np.exp(beta * np.arange(AGES.last + 1)), 2)
    survivors = np.cumprod(1 - rate / (1 + rate / 2), axis=1)
    deaths: Array = -rho * np.diff(survivors, axis=1, prepend=1)
    return deaths


def _holds(dataset: Dataset, publisher: str, key: Key) -> bool:
    """Whether the data are the publisher's, with this schedule in single years from 0 to 102."""
    if publisher not in dataset.about.citations or keys_of(dataset.table) != list(key):
        return False
    return set(range(AGES.last + 1)) <= set(rows_of(dataset.table, key)["age"])

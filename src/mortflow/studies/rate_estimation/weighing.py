"""The experience weighed against the standard: the tests of fit, and credibility."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting import credibility
from mortflow.fitting.graduation_tests import graduation_tests
from mortflow.studies.rate_estimation.groups import EVERYONE
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.standard import MOMENTS, with_ratio

ByBasis = Mapping[str, pd.DataFrame]
"""`expected_by_age` for "lives", and perhaps for "amounts"."""


def standard_tests(by_basis: ByBasis, level: float) -> pd.DataFrame:
    """Each test, of the standard as it is and of the multiple of it that gives the deaths seen."""
    tables = []
    for basis, by_age in by_basis.items():
        for key, cells in _groups_and_all(by_age):
            ratio = cells["deaths"].sum() / max(cells["expected"].sum(), np.finfo(float).tiny)
            scaled = cells.assign(**{name: ratio * cells[name] for name in MOMENTS})
            for table, rows, parameters in (("standard", cells, 0), ("scaled", scaled, 1)):
                found = graduation_tests(rows, parameters, level=1 - level)
                labels = key | {"basis": basis, "table": table}
                tables.append(found.assign(**labels)[[*labels, *found]])
    return pd.concat(tables, ignore_index=True)


def credible_ratios(by_basis: ByBasis, settings: Settings) -> pd.DataFrame:
    """By limited fluctuation the whole is weighed against the standard, and groups against that."""
    full = credibility.deaths_for_full_credibility(settings.tolerance, settings.credibility_level)
    tables = []
    for basis, by_age in by_basis.items():
        sums = [
            key | {"basis": basis} | rows[["deaths", "expected", "variance"]].sum().to_dict()
            for key, rows in _groups_and_all(by_age)
        ]
        table = pd.DataFrame(sums).rename(columns={"deaths": "actual"})
        table = with_ratio(table, settings.level)
        known, whole = table["expected"] > 0, table["scope"] == "all groups"
        z = pd.Series(np.nan, table.index)
        z[known] = credibility.limited_fluctuation(*_arrays(table[known]), full)
        of_whole = (z * table["ratio"] + 1 - z)[whole].iloc[0]
        table = _blended(table, "limited", z, np.where(whole, 1.0, of_whole))
        found = credibility.buhlmann_straub(*_arrays(table[known & ~whole]))
        z = pd.Series(found.z, table.index[known & ~whole]).reindex(table.index)
        table = _blended(table, "buhlmann", z, np.where(whole, np.nan, found.reference))
        tables.append(
            table.assign(
                full_deaths=full,
                between_sd=np.sqrt(found.between_variance),
                buhlmann_status=found.status,
            )
        )
    return pd.concat(tables, ignore_index=True)


def _groups_and_all(by_age: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """Each group's rows if there are several, and then those of all together."""
    groups, whole = by_age.groupby("group", sort=False), by_age
    if groups.ngroups > 1:
        yield from (({"group": str(name), "scope": "group"}, rows) for name, rows in groups)
        whole = by_age.groupby("age")[["deaths", *MOMENTS]].sum().reset_index()
    yield {"group": EVERYONE, "scope": "all groups"}, whole


def _arrays(table: pd.DataFrame) -> tuple[Array, Array, Array]:
    actual, expected, variance = table[["actual", "expected", "variance"]].to_numpy(float).T
    return actual, expected, variance


def _blended(table: pd.DataFrame, method: str, z: pd.Series, reference: Array) -> pd.DataFrame:
    columns = {"z": z, "reference": reference, "ratio": z * table["ratio"] + (1 - z) * reference}
    return table.join(pd.DataFrame(columns).add_prefix(f"{method}_"))

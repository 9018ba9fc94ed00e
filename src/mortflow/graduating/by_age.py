"""A graduation's tables by age: at the data's own rows, in single years, and as life tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.config.graduation_rules import GraduationRules
from mortflow.graduating import closing
from mortflow.graduating.experience import OPEN_GROUP_END
from mortflow.graduating.graduation import Graduation, expectancies
from mortflow.lifetables import conversions
from mortflow.lifetables.building import RADIX
from mortflow.lifetables.columns import ratio
from mortflow.lifetables.infants import a0_from_rate
from mortflow.lifetables.present_values import annuity_due, insurance
from mortflow.normal import normal_quantile
from mortflow.tables.plausibility import expectancy_limits

FIRST_DEATHS = 5
"""Below the age by which so many deaths have been seen, the rates are an extrapolation."""

_WIDEST = 20
"""An interval is never given as wider than this, in ln m, lest it overflow."""


def own_rows(found: Graduation, rules: GraduationRules) -> pd.DataFrame:
    """The data's rows with their graduated rates. A group's is the mean over its exposure."""
    given, rates = found.experience, found.rates
    size, is_open = rates.shape[1], np.isinf(given.width)
    weights = np.where(given.spread(given.total(found.exposure) > 0), found.exposure, 1)
    mx = ratio(given.total(weights * rates), given.total(weights))
    of_open_group = 1 / expectancies(np.exp(found.log_mx))[:, :size]
    mx = np.where(is_open & ~given.grouped & found.closed[:, None], of_open_group, mx)
    shares = weights * rates / given.spread(given.total(weights * rates))
    variance = np.zeros_like(rates)
    for year in given.years:
        within = given.cell[year][:, None] == given.cell[year]
        variance[year] = shares[year] * ((found.covariance(year) * within) @ shares[year])
    surviving = np.log1p(-np.minimum(_probabilities(found, rates)[0], 1 - 1e-16))
    z = ratio(given.deaths - found.expected, np.sqrt(found.expected))
    columns = {
        "age": given.age,
        "width": given.width,
        "deaths": given.deaths,
        "exposure": given.exposure,
        "crude_mx": ratio(given.deaths, given.exposure),
        **_with_limits(mx, given.total(variance), rules.level),
        "qx": np.where(is_open, 1, -np.expm1(given.total(surviving))),
        "expected": np.where(given.used, found.expected, np.nan),
        "z": np.where(given.used, z, np.nan),
        "rests_on": np.where(is_open & given.used & given.grouped, "group", rests_on(found)),
    }
    return frame(found, columns, ~np.isnan(given.width))


def single_years(found: Graduation, rules: GraduationRules) -> pd.DataFrame:
    """Every age to the open group. A group's deaths are shared out as the graduation expects."""
    given = found.experience
    age, mx = _to_open_group(found, rules.end_age)
    is_open = (age == age[-1]) & found.closed[:, None]
    expected = found.exposure * found.rates
    shared = given.spread(given.deaths) * ratio(expected, given.spread(found.expected))
    blank = np.where(given.spread(given.exposure == 0), 0, np.nan)
    variance = np.array([np.diagonal(found.covariance(year)) for year in range(len(mx))])
    columns = {
        "age": age,
        "width": np.where(is_open, np.inf, 1),
        "deaths": _summed_to(np.where(given.grouped, shared, given.deaths), len(age)),
        "exposure": _summed_to(np.where(found.exposure > 0, found.exposure, blank), len(age)),
        **_with_limits(mx, _cut_to(variance, len(age), np.nan), rules.level),
        "qx": np.where(is_open, 1, _probabilities(found, mx)[0]),
        "rests_on": _cut_to(rests_on(found), len(age), "law"),
    }
    if found.log_standard is not None:
        columns["standard_mx"] = _cut_to(np.exp(found.log_standard), len(age), np.nan)
    return frame(found, columns, ~np.isnan(mx))


def life_tables(found: Graduation, rules: GraduationRules) -> pd.DataFrame:
    """Of the years that are closed, with intervals by the delta method."""
    age, mx = _to_open_group(found, rules.end_age)
    columns = _life_table(found, rules, age, mx)
    if rules.end_age < OPEN_GROUP_END:
        # An early open group would take the error of its first age for that of all its ages.
        whole = _life_table(found, rules, *_to_open_group(found, OPEN_GROUP_END))
        for limit in (name for name in columns if name.endswith(("_lower", "_upper"))):
            value = "ex" if limit.startswith("ex") else "annuity_due"
            columns[limit] = columns[value] * (whole[limit] / whole[value])[:, : len(age)]
    columns |= _possible_limits(columns, rules.interest)
    return frame(found, columns, np.broadcast_to(found.closed[:, None], mx.shape))


def _possible_limits(columns: Mapping[str, Array], interest: float | None) -> dict[str, Array]:
    """Far from the deaths, the delta method gives limits that no life table could have."""
    age, ex = columns["age"], columns["ex"]
    least, most = expectancy_limits(age)
    upper = np.minimum(columns["ex_upper"], np.maximum(most, ex))
    limits = {"ex_lower": np.maximum(columns["ex_lower"], np.minimum(least, ex)), "ex_upper": upper}
    if interest is None:
        return limits
    highest = np.maximum(_dearest_annuity(upper + 1, interest), columns["annuity_due"])
    return limits | {
        "annuity_lower": np.maximum(columns["annuity_lower"], 1),  # the first payment
        "annuity_upper": np.minimum(columns["annuity_upper"], highest),
    }


def _dearest_annuity(payments: Array, interest: float) -> Array:
    """The most that an annuity-due can be worth with so many payments on average.

    That is the annuity-certain or, at negative interest, the one under a constant force.
    """
    discount = 1 / (1 + interest)
    if interest > 0:
        return (1 - discount**payments) / (1 - discount)
    return 1 / np.maximum(1 - discount * (1 - 1 / payments), 1e-9)


def _life_table(
    found: Graduation, rules: GraduationRules, age: Array, mx: Array
) -> dict[str, Array]:
    qx, ax = _probabilities(found, mx)
    qx[:, -1], ax[:, -1] = 1, 1 / mx[:, -1]
    lx = RADIX * np.cumprod(np.hstack([np.ones((len(qx), 1)), 1 - qx[:, :-1]]), axis=1)
    dx = lx * qx
    lived = lx - dx + ax * dx
    to_live = np.cumsum(lived[:, ::-1], axis=1)[:, ::-1]
    ex = to_live / lx
    width = np.where(age == age[-1], np.inf, 1)
    columns = {"age": age, "width": width, "mx": mx, "qx": qx, "ax": ax, "lx": lx, "dx": dx}
    columns |= {"Lx": lived, "Tx": to_live, "ex": ex}

    # What a rise of 1 in ln m costs those who are alive at that age.
    rise = qx * (1 - (1 - ax) * qx)
    loss = np.hstack([(rise[:, :-1] * (1 - ax[:, :-1] + ex[:, 1:])), ex[:, -1:]])
    columns |= _limits("ex", ex, _variances(found, lx, loss) / ex**2, rules.level)
    if rules.interest is not None:
        yearly = np.hstack([qx[:, :-1], -np.expm1(-mx[:, -1:])])
        annuity, discount = annuity_due(yearly, rules.interest), 1 / (1 + rules.interest)
        at_last = mx[:, -1:] * (1 - yearly[:, -1:]) * annuity[:, -1:] ** 2
        loss = discount * np.hstack([rise[:, :-1] * annuity[:, 1:], at_last])
        variances = _variances(found, lx * discount ** (age - age[0]), loss)
        columns["annuity_due"] = annuity
        columns |= _limits("annuity", annuity, variances / annuity**2, rules.level)
        columns["insurance"] = insurance(yearly, rules.interest)
    return columns


def rests_on(found: Graduation) -> np.ndarray:
    """(years, ages): `data`, `group`, `extrapolation` or `law`."""
    given = found.experience
    infancy = (given.age == 0) & (found.infants is not None)
    deaths = np.where(given.used, given.deaths, 0).sum(axis=0)
    seen = np.cumsum(np.where(infancy, 0, deaths)) >= FIRST_DEATHS
    informed = np.where(infancy, deaths > 0, seen & (given.age < closing.first_thin_age(given)))
    known = given.spread(given.used & np.isfinite(given.width) & informed)
    law = (given.age >= found.join) & found.closed[:, None]
    return np.select([law, ~known, given.grouped], ["law", "extrapolation", "group"], "data")


def frame(found: Graduation, columns: Mapping[str, Any], wanted: Mask) -> pd.DataFrame:
    """The `wanted` places of (years, ages) arrays, with their keys."""
    given = found.experience
    schedule, place = np.nonzero(wanted[given.years])
    keys = {name: np.array([key[name] for key in given.keys])[schedule] for name in given.keys[0]}
    values = {
        name: np.broadcast_to(array, wanted.shape)[given.years[schedule], place]
        for name, array in columns.items()
    }
    return pd.DataFrame(keys | values)


def _to_open_group(found: Graduation, end_age: float) -> tuple[Array, Array]:
    """The table's ages, and m at each. That of the open group is 1 / e."""
    first = found.experience.age[0]
    age = np.arange(first, max(end_age, first + 1) + 1)
    rates = np.exp(found.log_mx)
    mx, last = rates[:, : len(age)].copy(), len(age) - 1
    mx[:, last] = np.where(found.closed, 1 / expectancies(rates)[:, last], mx[:, last])
    return age, mx


def _probabilities(found: Graduation, mx: Array) -> tuple[Array, Array]:
    """q and a of single years of age."""
    given, years = np.full(mx.shape, np.nan), np.ones(mx.shape)
    if found.experience.age[0] == 0:
        sex = np.full(len(mx), found.experience.keys[0]["sex"])
        given[:, 0] = a0_from_rate(mx[:, 0], sex, "andreev_kingkade")
    ax = conversions.ax_from_rate(mx, years, given)
    return np.minimum(conversions.probability(mx, ax, years), 1 - 1e-6), ax


def _variances(found: Graduation, alive: Array, loss: Array) -> Array:
    """Of a value at each age that falls by `loss`, for those then `alive`, as each ln m rises.

    Beyond the data, the error of ln m goes on in a straight line.
    """
    size, known = alive.shape[1], len(found.experience.age)
    carry = np.eye(size, known)
    beyond = np.arange(1, size - known + 1)
    carry[known:, -1], carry[known:, -2] = 1 + beyond, -beyond
    variances = np.full(alive.shape, np.nan)
    for year in np.flatnonzero(found.closed).tolist():
        slopes = np.triu(alive[year] * loss[year] / alive[year][:, None]) @ carry
        variances[year] = ((slopes @ found.covariance(year)) * slopes).sum(axis=1)
    return variances


def _with_limits(mx: Array, variance: Array, level: float) -> dict[str, Array]:
    return {"mx": mx, **_limits("mx", mx, variance, level)}


def _limits(name: str, value: Array, variance_of_log: Array, level: float) -> dict[str, Array]:
    error = np.sqrt(np.maximum(variance_of_log, 0))
    factor = np.exp(np.minimum(normal_quantile(level) * error, _WIDEST))
    return {f"{name}_lower": value / factor, f"{name}_upper": value * factor}


def _cut_to(values: np.ndarray, size: int, beyond: Any) -> np.ndarray:
    more = np.full((len(values), max(size - values.shape[1], 0)), beyond)
    return np.hstack([values[:, :size], more])


def _summed_to(counts: Array, size: int) -> Array:
    """With the counts of all later ages in the last."""
    cut, later = _cut_to(counts, size, np.nan), counts[:, size - 1 :]
    cut[:, -1] = np.where(np.isnan(later).all(axis=1), np.nan, np.nansum(later, axis=1))
    return cut

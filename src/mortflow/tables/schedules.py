"""Schedules: the rows of a table that share a population, a sex and a cohort or year."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortflow.tables.populations import NAMES, population_name

KEYS = ("population", "sex", "cohort", "year")
SERIES = ["population", "sex"]
"""The keys that stay the same along a series of years or cohorts."""
SEXES = ("female", "male", "total")
UNNAMED = "unnamed"
"""The population of a table that names none."""

Key = dict[str, Any]

_PEOPLE = {"female": "females", "male": "males"}
_TIMES = {"cohort": "born", "year": "in"}


def keys_of(table: pd.DataFrame) -> list[str]:
    """The key columns that this table has."""
    return [key for key in KEYS if key in table.columns]


def time_of(table: pd.DataFrame) -> str:
    """The key along which this table's series run."""
    return "cohort" if "cohort" in table else "year"


def schedules(table: pd.DataFrame) -> Iterator[tuple[Key, pd.DataFrame]]:
    """Each schedule's key and rows, in the order of the keys."""
    keys = keys_of(table)
    for values, rows in table.groupby(keys, sort=True):
        yield dict(zip(keys, values, strict=True)), rows


def rows_of(table: pd.DataFrame, key: Mapping[str, Any]) -> pd.DataFrame:
    """The rows of one schedule. `key` may be a row of another table."""
    keys = keys_of(table)
    return table[(table[keys] == [key[name] for name in keys]).all(axis=1)]


def schedule_table(
    keys: Sequence[Key], columns: Mapping[str, ArrayLike], **within: ArrayLike
) -> pd.DataFrame:
    """From (schedules,) arrays, or (schedules, n) arrays and `within`, the labels of the n."""
    each = np.size(next(iter(within.values()), 0))
    table = pd.DataFrame(keys).loc[np.repeat(np.arange(len(keys)), each)]
    labels = {name: np.tile(values, len(keys)) for name, values in within.items()}
    values = {name: np.ravel(column) for name, column in columns.items()}
    return table.reset_index(drop=True).assign(**labels, **values)


def take_shard(table: pd.DataFrame, shard: int, shards: int) -> pd.DataFrame:
    """Every `shards`-th schedule, starting from number `shard`. It may be empty."""
    return table[table.groupby(keys_of(table), sort=True).ngroup() % shards == shard]


def label(key: Mapping[str, Any]) -> str:
    """A schedule in plain words: "Denmark males born 1895", "Ireland, both sexes, in 2016"."""
    name = _name(key)
    when = [f"{word} {key[time]}" for time, word in _TIMES.items() if time in key]
    if key.get("sex") in _PEOPLE:
        return " ".join([*name, _PEOPLE[key["sex"]], *when])
    if not name:
        return " ".join(["people", *when]) if when else "all lives"
    # Outside a nation's statistics, "total" may only mean that the sex was not recorded.
    if key.get("sex") == "total" and name[0] in NAMES.values():
        return ", ".join([*name, "both sexes", *when])
    if "cohort" in key:
        return f"{name[0]} cohort of {key['cohort']}"
    return " ".join([*name, *when])


def in_prose(key: Mapping[str, Any]) -> str:
    """`label` for use in a sentence, where a cohort of both sexes is "the SSDI cohort of 1893"."""
    words = label(key)
    return f"the {words}" if words.endswith(f" cohort of {key.get('cohort')}") else words


def as_cohort(key: Mapping[str, Any]) -> str:
    """`in_prose` for lives that were followed as one cohort, even if the key names none."""
    if key.get("sex") in _PEOPLE or "year" in key:
        return label(key)
    born = [f"of {key['cohort']}"] if "cohort" in key else []
    return " ".join(["the", *_name(key), "cohort", *born])


def age_group(row: Mapping[str, Any]) -> str:
    """A row's ages: "80", "80–84" or "85+"."""
    age, width = row["age"], row["width"]
    if width == float("inf"):
        return f"{age:g}+"
    return f"{age:g}–{age + width - 1:g}" if width > 1 else f"{age:g}"


def _name(key: Mapping[str, Any]) -> list[str]:
    population = key.get("population", UNNAMED)
    return [] if population == UNNAMED else [population_name(population)]

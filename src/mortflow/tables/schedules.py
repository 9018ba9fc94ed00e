"""Schedules: the rows of a table that share a population, a sex and a cohort or year."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

KEYS = ("population", "sex", "cohort", "year")
SERIES = ["population", "sex"]
"""The keys that stay the same along a series of years or cohorts."""
SEXES = ("female", "male", "total")
UNNAMED = "unnamed"
"""The population of a table that names none."""

Key = dict[str, Any]

_PEOPLE = {"female": "females", "male": "males"}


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


def take_shard(table: pd.DataFrame, shard: int, shards: int) -> pd.DataFrame:
    """Every `shards`-th schedule, starting from number `shard`. It may be empty."""
    return table[table.groupby(keys_of(table), sort=True).ngroup() % shards == shard]


def label(key: Mapping[str, Any]) -> str:
    """A schedule in words, as plain text: "DNK males born 1895", "IRL females in 2016"."""
    population = key.get("population", UNNAMED)
    words = [] if population == UNNAMED else [str(population)]
    if key.get("sex") in _PEOPLE:
        words.append(_PEOPLE[key["sex"]])
    elif words or "cohort" in key or "year" in key:
        words.append("people")
    if "cohort" in key:
        words.append(f"born {key['cohort']}")
    if "year" in key:
        words.append(f"in {key['year']}")
    return " ".join(words) or "all lives"


def in_prose(key: Mapping[str, Any]) -> str:
    """`label` for use in a sentence, where a cohort of both sexes is "the SSDI cohort of 1893"."""
    if key.get("sex") in _PEOPLE or "year" in key:
        return label(key)
    population = key.get("population", UNNAMED)
    named = "" if population == UNNAMED else f"{population} "
    return f"the {named}cohort" + (f" of {key['cohort']}" if "cohort" in key else "")

"""Wider age groups: thin top ages merged into an open one, and abridged tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.lifetables.building import build
from mortflow.lifetables.columns import schedule_numbers
from mortflow.tables.schedules import keys_of, label


def merge_top_ages(
    table: pd.DataFrame,
    *,
    open_age: float | None = None,
    min_deaths: float | None = None,
    full: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Counts or a partial life table, with the top ages merged into one open group.

    The group starts at `open_age`, or at the oldest age from which `min_deaths` deaths remain,
    whichever is younger. Its rate is deaths over exposure if those are known, and otherwise the
    rate that leaves e at that age as it is in the `full` life tables, by default the observed ones.
    """
    if open_age is None and min_deaths is None:
        return table
    keys = keys_of(table)
    table = table.sort_values([*keys, "age"], ignore_index=True)
    schedule = schedule_numbers(table)
    may_open = table["age"] <= (np.inf if open_age is None else open_age)
    if min_deaths is not None:
        if "deaths" not in table:
            raise MortflowError(
                "thin ages can be found only from counts of deaths, and these data are rates.",
                remedy="Name the age at which the open group should start instead.",
            )
        remaining = table["deaths"].fillna(0)[::-1].groupby(schedule[::-1]).cumsum()[::-1]
        may_open &= remaining >= min_deaths
    ages = table["age"].groupby(schedule)
    start = table["age"].where(may_open).groupby(schedule).transform("max")
    start = start.fillna(ages.transform("min"))
    merged = (table["age"] >= start) & (start < ages.transform("max"))

    top = table[merged].groupby(keys)
    group = table[merged & (table["age"] == start)].set_index(keys)
    group = group[[name for name in ("age", "alive", "lx") if name in table]].assign(width=np.inf)
    for name in {"deaths", "exposure"} & set(table):
        group[name] = top[name].sum(min_count=1)
    full = build(table).table if full is None else full
    group = group.reset_index().merge(full[[*keys, "age", "ex"]], how="left")
    group["mx"] = 1 / group.pop("ex")
    return pd.concat([table[~merged], group]).sort_values([*keys, "age"], ignore_index=True)


def abridge(table: pd.DataFrame, starts: Sequence[float]) -> pd.DataFrame:
    """Full life tables in groups that begin at `starts`, the last open; l, T and e are kept."""
    keys = keys_of(table)
    edges = np.unique(np.asarray(starts, dtype=float))
    group = np.searchsorted(edges, table["age"], side="right")
    end = table["age"] + table["width"]
    cut = np.isfinite(end) & (np.searchsorted(edges, end - 1e-9, side="right") > group)
    if cut.any():
        row = table[cut].iloc[0]
        raise MortflowError(
            f"a new age group would start inside the group from {row['age']:g} to "
            f"{row['age'] + row['width']:g}, for {label(row[keys].to_dict())}.",
            remedy="Start each group at an age that the data have.",
        )
    groups = table.groupby([*keys, group], sort=True)
    summed = [name for name in ("width", "dx", "Lx", "deaths", "exposure") if name in table]
    wide = groups.head(1).reset_index(drop=True)
    wide[summed] = groups[summed].sum(min_count=1).to_numpy()
    wide["width"] = wide["width"].mask(groups["width"].max().to_numpy() == np.inf, np.inf)
    wide["Lx"] = wide["Lx"].mask(groups["Lx"].count().to_numpy() < groups.size().to_numpy())
    survived = wide["width"].replace(np.inf, 0) * (wide["lx"] - wide["dx"])
    ax = ((wide["Lx"] - survived) / wide["dx"]).where(wide["dx"] > 0, wide["width"] / 2)
    qx = (wide["dx"] / wide["lx"]).clip(upper=1).mask(np.isinf(wide["width"]), 1.0)
    return wide.assign(mx=wide["dx"] / wide["Lx"], qx=qx, ax=ax)

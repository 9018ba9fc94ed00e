"""Give cohorts that died out early the others' ages, so that they are fitted in one batch."""

import pandas as pd

from mortflow.tables.schedules import keys_of

_STEP = 25
"""Rows are filled to a multiple of this, so that a cohort's fit depends on no other cohort."""


def padded(counts: pd.DataFrame, last_age: int) -> pd.DataFrame:
    """With rows of no lives after a cohort's last death. They add nothing to a likelihood."""
    if "alive" not in counts:
        return counts
    cohorts = counts.groupby(keys_of(counts))
    ends = counts.assign(rows=cohorts["age"].transform("size")).loc[cohorts["age"].idxmax()]
    ends = ends[ends["alive"] - ends["deaths"] < 1e-6]
    added = ends.loc[ends.index.repeat(-ends.pop("rows") % _STEP)]
    added["age"] += added["width"] * (added.groupby(level=0).cumcount() + 1)
    added[list(added.columns.intersection(["deaths", "alive", "other_alive"]))] = 0.0
    return pd.concat([counts, added[added["age"] <= last_age]], ignore_index=True)

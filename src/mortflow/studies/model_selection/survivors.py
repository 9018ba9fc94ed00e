"""The count of survivors behind the published fits, which is nearly twice the true one."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.study import Study


def counted_twice(counts: pd.DataFrame) -> "pd.Series[float]":
    """Those who reach an age plus those of them alive on the next 1 January.

    Without Lexis triangles, half of the year's deaths are taken to fall before that day.
    """
    return 2 * counts["alive"] - counts.get("lower_deaths", counts["deaths"] / 2)


def with_both_counts(rows: pd.DataFrame, study: Study[Settings]) -> pd.DataFrame:
    """Survivors, if there are any, with `other_alive` for the count that was not chosen."""
    if not study.settings.count_survivors_twice:
        return rows.assign(other_alive=counted_twice(rows)) if "alive" in rows else rows
    if "lower_deaths" not in rows or "alive" not in rows:
        raise MortflowError(
            "counting survivors twice needs deaths by Lexis triangle, and these data have none.",
            place=study.place,
            remedy="Use the HMD's Deaths_lexis or a Kannisto-Thatcher file, or drop the setting.",
        )
    return rows.assign(alive=counted_twice(rows), other_alive=rows["alive"])

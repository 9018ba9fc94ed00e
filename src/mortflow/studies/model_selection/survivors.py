"""The count of survivors behind the published fits, which is nearly twice the true one."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.comparison import cohort_counts
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.study import Study


def counted_twice(counts: pd.DataFrame) -> "pd.Series[float]":
    """Those who reach an age plus those of them alive on the next 1 January.

    Without Lexis triangles, half of the year's deaths are taken to fall before that day.
    """
    return 2 * counts["alive"] - counts.get("lower_deaths", counts["deaths"] / 2)


def study_counts(study: Study[Settings]) -> pd.DataFrame:
    """The counts to fit, with `other_alive` for the count that the settings did not choose."""
    counts = cohort_counts(study.datasets["dataset"], study.settings.ages, study.place)
    if not study.settings.count_survivors_twice:
        return counts.assign(other_alive=counted_twice(counts))
    if "lower_deaths" not in counts:
        raise MortflowError(
            "counting survivors twice needs deaths by Lexis triangle, and these data have none.",
            place=study.place,
            remedy="Use the HMD's Deaths_lexis or a Kannisto-Thatcher file, or drop the setting.",
        )
    return counts.assign(alive=counted_twice(counts), other_alive=counts["alive"])

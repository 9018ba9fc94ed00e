"""Which schedules the figures and the paper show, and what they call each graduation."""

import pandas as pd

from mortflow.figures.shown_schedules import featured, in_order
from mortflow.graduating.rivals import OURS, SCALED_STANDARD
from mortflow.laws.names import title
from mortflow.tables.schedules import SERIES, Key, in_prose, label

_MOST_SHOWN = 4
_TITLES = {OURS: "Whittaker–Henderson", SCALED_STANDARD: "the scaled standard"}


def shown(fits: pd.DataFrame) -> list[Key]:
    """The latest of each population and sex; of a lone series, the earliest too."""
    series = len(fits[SERIES].drop_duplicates())
    return in_order(featured(fits, min(max(series, 2), _MOST_SHOWN)))


def called(key: Key) -> str:
    """A schedule, for use in a sentence."""
    return in_prose(key) if "cohort" in key else label(key)


def graduation_title(name: str) -> str:
    return _TITLES.get(name) or title(name)

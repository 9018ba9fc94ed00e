"""q by year of age and group, from a records table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.records.estimates import STATUS_AND_REASON
from mortflow.records.estimators import estimate
from mortflow.records.experience import Experience
from mortflow.records.intervals import interval
from mortflow.records.spells import Spells
from mortflow.suggestions import suggest
from mortflow.tables.records import RECORDS, refuse_truncated

MISSING_GROUP = "(missing)"

_COLUMNS = (
    *("age", "estimator", "assumption", "deaths", "exposure", "q", "std_error", "status"),
    *("reason", "lower", "upper", "shape"),
)
# Every group has a cell for each age, and each cell a row for each estimator.
_MOST_GROUPS = 2000


def rates_by_age(
    records: pd.DataFrame,
    methods: Sequence[tuple[str, str]],
    by: Sequence[str] = (),
    level: float = 0.95,
    place: str | None = None,
) -> pd.DataFrame:
    """A row for each group, age and (estimator, assumption) in `methods`, from checked records."""
    refuse_truncated(records, place)
    keys, groups = split(records, by, place)
    experience = Experience([Spells.of(rows) for rows in groups])
    cells = keys.iloc[experience.group].reset_index(drop=True)
    cells = cells.assign(age=experience.age, deaths=experience.deaths, exposure=experience.exposure)
    words = np.array([STATUS_AND_REASON[outcome] for outcome in sorted(STATUS_AND_REASON)])
    tables = []
    for estimator, assumption in methods:
        found = estimate(experience, estimator, assumption)
        lower, upper = interval(found.q, found.std_error, experience.exposure, level)
        status, reason = words[found.outcome].T
        numbers = {"q": found.q, "std_error": found.std_error, "shape": found.shape}
        labels = {"estimator": estimator, "assumption": assumption}
        tables.append(
            cells.assign(
                **labels, **numbers, status=status, reason=reason, lower=lower, upper=upper
            )
        )
    table = pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
    return table[[*keys, *_COLUMNS]]


def split(
    records: pd.DataFrame, by: Sequence[str], place: str | None
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The values of `by` in each group, in order, and each group's records."""
    if not by:
        return pd.DataFrame(index=[0]), [records]
    by = list(dict.fromkeys(by))
    available = [str(name) for name in records if name not in (*RECORDS, *_COLUMNS)]
    for name in by:
        if name in records and name not in available:
            raise MortflowError(
                f'"{name}" cannot form groups, since records or results use that name.',
                place=place,
                remedy="Copy the column under another name.",
            )
        if name not in available:
            raise MortflowError(
                f'the records have no column "{name}" to group by.',
                place=place,
                remedy=suggest(name, available),
            )
    grouped = records.groupby([_labels(records[name]) for name in by], sort=True, observed=True)
    if grouped.ngroups > _MOST_GROUPS:
        raise MortflowError(
            f"grouping by {', '.join(by)} gives {grouped.ngroups:,} groups; "
            f"the most is {_MOST_GROUPS:,}.",
            place=place,
            remedy="Group by columns with few values, such as bands of an amount.",
        )
    keys, groups = zip(*grouped, strict=True)
    return pd.DataFrame(list(keys), columns=list(by)), list(groups)


def _labels(column: pd.Series) -> pd.Series:
    missing = column.isna() | (column == "")
    return column.astype("str").mask(missing, MISSING_GROUP) if missing.any() else column

"""q by year of age and group, from a records table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.records.amounts import check_amounts, weighed
from mortflow.records.estimates import STATUS_AND_REASON
from mortflow.records.estimators import estimate
from mortflow.records.experience import Experience
from mortflow.records.intervals import interval, interval_for_amounts
from mortflow.records.spells import Spells
from mortflow.suggestions import suggest
from mortflow.tables.records import RECORDS, refuse_truncated

MISSING_GROUP = "(missing)"
AMOUNT_COLUMNS = tuple(
    f"amount_{name}" for name in ("deaths", "exposure", "q", "std_error", "lower", "upper")
)

_ROW = ["group", "age", "estimator", "assumption"]
_COLUMNS = (
    *("age", "estimator", "assumption", "deaths", "exposure", "q", "std_error", "status"),
    *("reason", "lower", "upper", "shape"),
    *AMOUNT_COLUMNS,
)
# Every group has a cell for each age, and each cell a row for each estimator.
_MOST_GROUPS = 2000


def rates_by_age(
    records: pd.DataFrame,
    methods: Sequence[tuple[str, str]],
    by: Sequence[str] = (),
    level: float = 0.95,
    place: str | None = None,
    amount: str | None = None,
) -> pd.DataFrame:
    """A row for each group, age and (estimator, assumption) in `methods`, from checked records.

    If `amount` names a column, the estimates weighed by it are beside those by lives.
    """
    refuse_truncated(records, place)
    keys, groups = split(records, by, place)
    table = _estimates(Experience([Spells.of(rows) for rows in groups]), methods, level)
    if amount is not None:
        check_amounts(records, amount, place)
        table = table.merge(_by_amount(groups, amount, methods, level), how="left", on=_ROW)
    labels = keys.iloc[table["group"]].reset_index(drop=True)
    return labels.join(table[[name for name in _COLUMNS if name in table]])


def _by_amount(
    groups: list[pd.DataFrame], amount: str, methods: Sequence[tuple[str, str]], level: float
) -> pd.DataFrame:
    """Each estimator takes an amount for so many lives. Its variance is then too small by the sum
    of squared amounts over the sum of amounts, both weighted by exposure."""
    numbers = np.flatnonzero([rows[amount].any() for rows in groups])
    usual = np.median([groups[number][amount].max() for number in numbers])
    plain, squared = (
        Experience(
            [Spells.of(weighed(groups[n], groups[n][amount] / usual, power)) for n in numbers]
        )
        for power in (1, 2)
    )
    table = _estimates(plain, list(dict.fromkeys(methods)), level)
    with np.errstate(all="ignore"):
        unit = np.repeat(squared.exposure / plain.exposure, len(set(methods)))
    q, error = table["q"].to_numpy(), table["std_error"].to_numpy() * np.sqrt(unit)
    lower, upper = interval_for_amounts(q, error, table["exposure"].to_numpy() / unit, level)
    found = (usual * table["deaths"], usual * table["exposure"], q, error, lower, upper)
    columns = dict(zip(AMOUNT_COLUMNS, found, strict=True))
    return table[_ROW].assign(group=numbers[table["group"]], **columns)


def _estimates(
    experience: Experience, methods: Sequence[tuple[str, str]], level: float
) -> pd.DataFrame:
    """The groups are numbered."""
    cells = pd.DataFrame({"group": experience.group, "age": experience.age})
    cells = cells.assign(deaths=experience.deaths, exposure=experience.exposure)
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
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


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

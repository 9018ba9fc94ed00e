"""Columns of records that multiply the hazard by exp(coefficient times value)."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.laws.domains import FREE
from mortflow.laws.law import Law, Reparametrisation, Values
from mortflow.suggestions import suggest
from mortflow.tables.records import RECORDS
from mortflow.tables.schedules import keys_of
from mortflow.wording import count, listing

_MOST_LEVELS = 50
_BLANK = ("", "na", "n/a", "nan", "null", ".")
_FILL_NUMBERS = "Fill in the numbers, remove those records, or leave the covariate out."
_FILL_LEVELS = 'Fill it in, or give those records a level such as "unknown".'


def design(lives: pd.DataFrame, names: Sequence[str], place: str) -> pd.DataFrame:
    """A column for each parameter: `COLUMN`, or `COLUMN=LEVEL` for each level but the first."""
    columns: dict[str, Any] = {}
    for name in dict.fromkeys(names):
        values = _values(lives, name, place)
        if values.nunique() == 1:
            cause = f'the covariate "{name}" is the same for every life.'
            raise MortflowError(cause, place=place, remedy="Leave it out.")
        if pd.api.types.is_numeric_dtype(values):
            columns[name] = values
        else:
            columns |= {f"{name}={level}": values == level for level in _levels(values, place)[1:]}
        if values.nunique() == 2 or not pd.api.types.is_numeric_dtype(values):
            _need_deaths(lives["died"].groupby(values).any(), name, place)
        else:
            _need_deaths_within(values, lives["died"], place)
    table = pd.DataFrame(columns, index=lives.index, dtype=float)
    if len(columns) > 1 and np.linalg.eigvalsh(np.corrcoef(table.to_numpy().T))[0] < 1e-10:
        raise MortflowError(
            f"one of the covariates {listing(names)} follows from the others.",
            place=place,
            remedy="Leave it out.",
        )
    if len(columns) > 1 and _deaths_on_an_edge(table, lives["died"]):
        raise MortflowError(
            f"nobody dies in some combination of the covariates {listing(names)}, so their hazard "
            "ratios have no finite estimate.",
            place=place,
            remedy="Leave one of them out, or merge some of their values.",
        )
    return table


def references(lives: pd.DataFrame, names: Sequence[str], place: str) -> dict[str, str]:
    """For each parameter `COLUMN=LEVEL` of `design`, the `COLUMN=LEVEL` that it is set against."""
    found: dict[str, str] = {}
    for name in names:
        values = _values(lives, name, place)
        if not pd.api.types.is_numeric_dtype(values):
            first, *others = (f"{name}={level}" for level in _levels(values, place))
            found |= dict.fromkeys(others, first)
    return found


def check_columns(records: pd.DataFrame, names: Sequence[str], place: str) -> None:
    """Refuse what no schedule could use, and warn of one level that is spelt in two ways."""
    for name in dict.fromkeys(names):
        values = _values(records, name, place)
        if pd.api.types.is_numeric_dtype(values):
            continue
        levels = pd.Series(sorted(values.unique()))
        alike = levels[levels.str.casefold().str.split().str.join(" ").duplicated(keep=False)]
        if len(alike):
            spellings = listing((f'"{level}"' for level in alike), 6)
            said = (
                f'the covariate "{name}" has levels that differ only in capitals or spaces: '
                f"{spellings}. Each gets its own hazard. If they mean the same, spell them alike."
            )
            warnings.warn(said, MortflowWarning, stacklevel=3)


def _ways_to_a_column(lives: pd.DataFrame, name: str) -> str:
    keep = f"column with many values is kept only if the data set has `keep_columns: [{name}]`."
    varying = [key for key in keys_of(lives) if lives[key].nunique() > 1]
    if not varying:
        return f"{suggest(name, [str(each) for each in lives if each not in RECORDS])} A {keep}"
    flags = " or ".join(f"--covariates {key}" for key in varying)
    return (
        f"A column that was read as the {' or the '.join(varying)} goes by that name: give "
        f"{flags}. In a config, any other {keep}"
    )


def _values(lives: pd.DataFrame, name: str, place: str) -> "pd.Series[Any]":
    if name in RECORDS:
        raise MortflowError(
            f'"{name}" describes the observation of a life, and cannot be a covariate.',
            place=place,
            remedy="Copy the column under another name, if it is known when the life enters.",
        )
    if name not in lives:
        raise MortflowError(
            f'the records have no column "{name}" to take as a covariate.',
            place=place,
            remedy=_ways_to_a_column(lives, name),
        )
    codes, distinct = pd.factorize(lives[name])
    texts = pd.Series(distinct).astype("str")
    empty, numbers = texts.str.lower().isin(_BLANK), pd.to_numeric(texts, errors="coerce")
    blank = (codes < 0) | np.isin(codes, np.flatnonzero(empty))
    if blank.any():
        raise MortflowError(
            f'the covariate "{name}" is missing in {count(blank.sum(), "record")}.',
            place=place,
            remedy=_FILL_NUMBERS if np.isfinite(numbers[~empty]).all() else _FILL_LEVELS,
        )
    if np.isfinite(numbers).all():
        return numbers.take(codes).set_axis(lives.index).rename(name)
    if texts.str.fullmatch(r"-?[0-9][0-9., ']*").all():
        raise MortflowError(
            f'the covariate "{name}" holds numbers such as "{texts[numbers.isna()].iloc[0]}".',
            place=place,
            remedy=f"To read them as numbers, give the data set `keep_columns: [{name}]`.",
        )
    if len(texts) > _MOST_LEVELS and np.isfinite(numbers).mean() > 0.5:
        word = texts[~np.isfinite(numbers)].iloc[0]
        cause = f'the covariate "{name}" holds "{word}" among its numbers.'
        raise MortflowError(cause, place=place, remedy=_FILL_NUMBERS)
    return texts.take(codes).set_axis(lives.index).rename(name)


def _levels(values: "pd.Series[Any]", place: str) -> list[str]:
    levels = sorted(values.unique())
    if len(levels) > _MOST_LEVELS:
        raise MortflowError(
            f'the covariate "{values.name}" has {len(levels):,} levels, over {_MOST_LEVELS}.',
            place=place,
            remedy="Merge some of them.",
        )
    return levels


def _need_deaths(has_deaths: "pd.Series[bool]", name: str, place: str) -> None:
    if not has_deaths.all():
        raise MortflowError(
            f'nobody dies where "{name}" is "{has_deaths.idxmin()}", so no hazard ratio exists.',
            place=place,
            remedy="Merge that level with another, or leave the covariate out.",
        )


def _need_deaths_within(values: "pd.Series[Any]", died: "pd.Series[bool]", place: str) -> None:
    for end, value in (("lowest", values.min()), ("highest", values.max())):
        if (values[died] == value).all():
            raise MortflowError(
                f'every death has the {end} value of "{values.name}", {value:g}, so no hazard '
                "ratio exists.",
                place=place,
                remedy="Leave the covariate out.",
            )


def _deaths_on_an_edge(table: pd.DataFrame, died: "pd.Series[bool]") -> bool:
    """Whether some sum of the columns is the same in all deaths, and never higher in the others.

    The likelihood then grows without end as the coefficients move that way.
    """
    scaled = (table - table[died].mean()) / table.std()
    deaths = scaled[died].to_numpy()
    spreads, directions = np.linalg.eigh(deaths.T @ deaths / len(deaths))
    level = directions[:, spreads < 1e-12]
    if not level.size:
        return False
    from scipy.optimize import linprog

    sums = np.unique((scaled.to_numpy() @ level).round(9), axis=0)
    lowest = linprog(sums.sum(axis=0), A_ub=sums, b_ub=np.full(len(sums), 1e-9), bounds=(-1, 1))
    return bool(lowest.success and (sums @ lowest.x).min() < -1e-4)


def with_coefficients(law: Law, names: Sequence[str]) -> Law:
    """The law with a further parameter for each name. Its formula stays the baseline hazard."""
    if not names:
        return law
    chart, own, extra = law.reparametrisation, len(law.parameters), dict.fromkeys(names, FREE)
    for name in extra.keys() & {"span", *law.parameters, *(chart.coordinates if chart else ())}:
        raise MortflowError(
            f'the covariate "{name}" has the name of a parameter of the law "{law.name}".',
            remedy="Rename the column.",
        )

    def baseline(formula: Any) -> Any:
        return formula and (lambda z, *values: formula(z, *values[:own]))

    def passing_on(convert: Any) -> Any:
        def converted(span: tuple[float, float], **values: Any) -> Values:
            coefficients = {name: values.pop(name) for name in extra}
            return {**convert(span, **values), **coefficients}

        return converted

    if chart:
        maps = map(passing_on, (chart.to_parameters, chart.from_parameters))
        chart = Reparametrisation({**chart.coordinates, **extra}, *maps)
    return replace(
        law,
        function=baseline(law.function),
        integral=baseline(law.integral),
        parameters={**law.parameters, **extra},
        reparametrisation=chart,
    )

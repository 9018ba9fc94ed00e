"""Columns of records that multiply the hazard by exp(coefficient times value)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.laws.domains import FREE
from mortflow.laws.law import Law, Reparametrisation, Values
from mortflow.suggestions import suggest
from mortflow.tables.records import RECORDS
from mortflow.wording import count, listing

_MOST_LEVELS = 50
_BLANK = ("", "na", "n/a", "nan", "null", ".")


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
    table = pd.DataFrame(columns, index=lives.index, dtype=float)
    if len(columns) > 1 and np.linalg.eigvalsh(np.corrcoef(table.to_numpy().T))[0] < 1e-10:
        raise MortflowError(
            f"one of the covariates {listing(names)} follows from the others.",
            place=place,
            remedy="Leave it out.",
        )
    return table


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
            remedy=f"{suggest(name, [str(each) for each in lives if each not in RECORDS])} A "
            f"column with many values is kept only if the data set has `keep_columns: [{name}]`.",
        )
    codes, distinct = pd.factorize(lives[name])
    texts = pd.Series(distinct).astype("str")
    blank = (codes < 0) | np.isin(codes, np.flatnonzero(texts.str.lower().isin(_BLANK)))
    if blank.any():
        raise MortflowError(
            f'the covariate "{name}" is missing in {count(blank.sum(), "record")}.',
            place=place,
            remedy='Fill it in, or give those records a level such as "unknown".',
        )
    numbers = pd.to_numeric(texts, errors="coerce")
    if np.isfinite(numbers).all():
        return numbers.take(codes).set_axis(lives.index).rename(name)
    if texts.str.fullmatch(r"-?[0-9][0-9., ']*").all():
        raise MortflowError(
            f'the covariate "{name}" holds numbers such as "{texts[numbers.isna()].iloc[0]}".',
            place=place,
            remedy=f"To read them as numbers, give the data set `keep_columns: [{name}]`.",
        )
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

"""Recognise age, sex, time and the statistics among the dimensions of a table."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.formats.cube import Cube
from mortflow.sources.px.offices import CSO, Office
from mortflow.sources.px.statistics import factor, statistic
from mortflow.sources.tabular.ages import Interval, interval
from mortflow.sources.tabular.names import SEX_NAMES, is_total, normal
from mortflow.sources.tabular.remedies import quoted
from mortflow.tables.schedules import keys_of

_NAMES = {
    "statistic": r"statistics?( label)?",
    "cohort": r"(birth )?cohort|year of birth|birth year",
    "sex": r".*\b(sex|gender)\b.*",
    "age": r".*\bages?\b.*",
    "year": r"(census ?)?year.*",
    "unit": r"units?( of measure)?",
    "frequency": r"(time )?freq(uency)?",
}
_YEARS = re.compile(r"([12][0-9]{3})(\.0|\*| ?[-–/:] ?[0-9]{2}(?:[0-9]{2})?)?")
_WHOLE = r"total|all\b.*|(the )?whole country"
_UNKNOWN_AGE = re.compile(r"(?i)(age )?(unknown|not stated)( age)?")
_AFTER_THE_LAST = (math.inf, math.inf)
"""Stands for Eurostat's open group, which starts wherever the other ages end."""


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    periods: set[str] = field(default_factory=set)


def describe(cube: Cube) -> str:
    """What a table holds, in words."""
    roles = _roles(cube)
    by = [str(name) for name in cube.labels if name != roles.get("statistic")]
    name = quoted([cube.title]) if cube.title else "the table"
    held = "values"
    if "statistic" in roles:
        held = quoted(cube.labels[roles["statistic"]].unique().tolist(), most=4)
    return f"{name}{f' ({cube.code})' if cube.code else ''} holds {held} by {quoted(by)}"


def by_age(
    cube: Cube, office: Office, place: str, remarks: Remarks, *, regions: bool
) -> pd.DataFrame:
    """Keys, `age`, `width`, `statistic` and `value`, for the statistics that are known.

    Any other dimension is reduced to its total, unless it has none or `regions` are wanted.
    """
    roles = _roles(cube)
    table = _statistics(cube, roles, place, remarks) if "age" in roles else pd.DataFrame()
    if table.empty:
        return table
    labels = cube.labels.loc[table.index]
    others = [name for name in labels if name not in roles.values()]
    table["population"] = _populations(labels[others], office, regions)
    ages = labels[roles["age"]]
    unknown = _each(ages, lambda label: bool(_UNKNOWN_AGE.fullmatch(label)))
    table = table[table["population"].notna() & ~_each(ages, is_total)]
    if table.loc[unknown, "value"].sum() > 0:
        remarks.warnings.append("People of unknown age are left out, which may bias the rates.")
    table = table[~unknown.loc[table.index]]
    if table.empty:
        return table
    labels = labels.loc[table.index]
    table["sex"] = _parsed(labels[roles["sex"]], _sex, place) if "sex" in roles else "total"
    for time in {"year", "cohort"} & set(roles):
        table[time] = _parsed(labels[roles[time]], _year, place)
        if labels[roles[time]].str.contains("[-–/:]").any():
            remarks.notes.append("A period of several years is labelled with the first.")
            remarks.periods.update(labels[roles[time]])
    intervals = _parsed(labels[roles["age"]], _interval, place)
    table[["age", "width"]] = np.array(intervals.tolist(), dtype=float)
    table = _with_open_group_placed(table.fillna({"width": 1.0}))
    repeated = table.duplicated(list(table.columns.drop("value")))
    if repeated.any():
        cell = labels.loc[repeated.index[repeated]].iloc[0]
        cause = f"the cell {quoted(cell.tolist())} is given twice."
        remedy = "Download the table again, with each figure once and in one unit."
        raise MortflowError(cause, place=place, remedy=remedy)
    return table


def _roles(cube: Cube) -> dict[str, str]:
    """Each role's dimension: by its name, or failing that by its categories."""
    roles: dict[str, str] = {}
    for name in map(str, cube.labels):
        words = name.replace("_", " ").strip().lower()
        role = next((role for role, form in _NAMES.items() if re.fullmatch(form, words)), None)
        if role:
            roles.setdefault(role, name)
    signs: dict[str, Callable[[list[str]], bool]] = {
        "statistic": lambda labels: any(map(statistic, labels)),
        "sex": lambda labels: {"female", "male"} <= set(map(_sex, labels)),
        "year": lambda labels: all(map(_year, labels)),
    }
    for role, shown_by in signs.items():
        for name in map(str, cube.labels):
            if name not in roles.values() and shown_by(cube.labels[name].unique().tolist()):
                roles.setdefault(role, name)
    if "year" in roles:  # deaths by year and year of birth are not a cohort's table
        roles.pop("cohort", None)
    return roles


def _statistics(cube: Cube, roles: dict[str, str], place: str, remarks: Remarks) -> pd.DataFrame:
    """`statistic` and `value` of the cells that have both. A table of one is named after it."""
    lone = re.split(r",? by ", cube.title or "")[0]
    cells = pd.DataFrame({"label": lone, "unit": ""}, index=cube.labels.index)
    for column, role in (("label", "statistic"), ("unit", "unit")):
        if role in roles:
            cells[column] = cube.labels[roles[role]]
    table = pd.DataFrame({"statistic": _each(cells["label"], statistic), "value": cube.values})
    table = table.dropna()
    labelled: dict[str, str] = {}
    for (label, unit), rows in cells.loc[table.index].groupby(["label", "unit"], sort=False):
        name, label = statistic(str(label)) or "", str(label)
        if labelled.setdefault(name, label) != label:
            cause = f"both {quoted([labelled[name]])} and {quoted([label])} give the {name}."
            raise MortflowError(cause, place=place, remedy="Download the table with one of them.")
        scale = factor(name, f"{label}; {unit}; {cube.units.get(label, cube.units.get('', ''))}")
        if scale != 1:
            table.loc[rows.index, "value"] = (table.loc[rows.index, "value"] * scale).round(12)
            remarks.notes.append(f"{quoted([label])} was multiplied by {scale:g}, for its unit.")
    return table


def _populations(others: pd.DataFrame, office: Office, regions: bool) -> "pd.Series[Any]":
    """Each cell's population, named by its categories. Missing for a part that is not wanted."""
    whole = f"(?i){_WHOLE}|{re.escape(office.nation)}" + ("|state" if office == CSO else "")
    names = pd.Series("", index=others.index, dtype="str")
    for labels in (others[name] for name in others):
        totals = [label for label in labels.unique() if re.fullmatch(whole, label)]
        names += (", " + labels).mask(labels.isin(totals), "")
        if totals and not regions:
            names = names.where(labels == totals[0])
    return names.str.removeprefix(", ").replace("", office.nation)


def _with_open_group_placed(table: pd.DataFrame) -> pd.DataFrame:
    ends = (table["age"] + table["width"]).replace(math.inf, math.nan)
    last = ends.groupby([table[key] for key in (*keys_of(table), "statistic")]).transform("max")
    return table.assign(age=table["age"].mask(np.isinf(table["age"]), last)).dropna(subset="age")


def _interval(label: str) -> Interval | None:
    if normal(label) == "openendedageclass":
        return _AFTER_THE_LAST
    return interval(re.sub(r"(?<=\d) ?[-–]$", "+", re.sub(r"(?i)^from ", "", label)))


def _sex(label: str) -> str | None:
    return "total" if is_total(label) else SEX_NAMES.get(normal(label))


def _year(label: str) -> int | None:
    return int(found[1]) if (found := _YEARS.fullmatch(label)) else None


def _each(labels: "pd.Series[str]", parse: Callable[[str], Any]) -> "pd.Series[Any]":
    return labels.map({label: parse(label.strip()) for label in labels.unique()}.__getitem__)


def _parsed(labels: "pd.Series[str]", parse: Callable[[str], Any], place: str) -> "pd.Series[Any]":
    found = _each(labels, parse)
    if found.isna().any():
        raise MortflowError(
            f"{quoted([labels[found.isna()].iloc[0]])} under {quoted([str(labels.name)])} cannot "
            "be read.",
            place=place,
            remedy="Download the table again in English, or without that category.",
        )
    return found

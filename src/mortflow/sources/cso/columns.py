"""Recognise age, sex, year and the statistics among the dimensions of a CSO table."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.formats.cube import Cube
from mortflow.sources.tabular.ages import interval
from mortflow.sources.tabular.names import SEX_NAMES, TOTALS, normal
from mortflow.sources.tabular.remedies import quoted

NATION = "Ireland"
KEYS = ["population", "sex", "year", "age", "width"]

_ROLES = {
    "statistic": r"statistics?( label)?",
    "sex": r".*\b(sex|gender)\b.*",
    "age": r".*\bage\b.*",
    "year": r"(census ?)?year.*",
}
# The CSO spells lx with a capital i. Only the case tells lx from Lx.
_STATISTICS = {
    "lx": r"[Il]x",
    "Lx": r"Lx",
    "dx": r"(?i)dx",
    "qx": r"(?i)qx",
    "mx": r"(?i)mx",
    "Tx": r"(?i)tx",
    "ex": r"(?i)e[0o]?x",
    "deaths": r"(?i)((revised|registered|number of|total) )*deaths( occurring| registered)?",
    "exposure": r"(?i)(estimated )?population( estimates?)?( \(number\))?",
}
_WHOLE = re.compile(r"(?i)state|ireland|total|all\b.*")


def describe(cube: Cube) -> str:
    """What a table holds, in words."""
    roles = _roles(cube)
    by = [str(name) for name in cube.labels if name != roles.get("statistic")]
    name = f'"{cube.title}"' if cube.title else "the table"
    held = "values"
    if "statistic" in roles:
        held = quoted(cube.labels[roles["statistic"]].unique().tolist(), most=4)
    return f"{name}{f' ({cube.code})' if cube.code else ''} holds {held} by {quoted(by)}"


def by_age(cube: Cube, place: str, *, regions: bool) -> pd.DataFrame:
    """`KEYS` and a column for each statistic that is known; empty if there is none, or no age.

    Any other dimension is reduced to its total, unless it has none or `regions` are wanted.
    """
    roles = _roles(cube)
    if not {"statistic", "age", "year"} <= set(roles):
        return pd.DataFrame(columns=KEYS)
    labels = cube.labels
    statistics = {label: _statistic(label) for label in labels[roles["statistic"]].unique()}
    table = pd.DataFrame({"statistic": labels[roles["statistic"]].map(statistics)})
    table["value"] = cube.values
    keep = table["statistic"].notna() & ~labels[roles["age"]].map(normal).isin(TOTALS)
    names = []
    for other in (labels[name] for name in labels if name not in roles.values()):
        whole = other.str.fullmatch(_WHOLE.pattern)
        if whole.any() and not regions:
            keep &= other == other[whole].iloc[0]
        names.append(other.mask(whole, ""))
    table, labels = table[keep], labels[keep]
    if table.empty:
        return pd.DataFrame(columns=KEYS)
    parts = zip(*(name[keep] for name in names), strict=True)
    table["population"] = [", ".join(filter(None, part)) or NATION for part in parts] or NATION
    table["sex"] = "total"
    if "sex" in roles:
        table["sex"] = _parsed(
            labels[roles["sex"]], lambda text: SEX_NAMES.get(normal(text)), place
        )
    table["year"] = _parsed(labels[roles["year"]], _year, place)
    ages = _parsed(labels[roles["age"]], interval, place)
    table[["age", "width"]] = np.array(ages.tolist(), dtype=float)
    table["width"] = table["width"].fillna(1.0)
    repeated = table.duplicated([*KEYS, "statistic"])
    if repeated.any():
        cause = f"the cell {quoted(labels[repeated].iloc[0].tolist())} is given twice."
        raise MortflowError(cause, place=place, remedy="Download the table again.")
    wide = table.pivot(index=KEYS, columns="statistic", values="value")
    return wide.rename_axis(columns=None).dropna(how="all").reset_index()


def _roles(cube: Cube) -> dict[str, str]:
    roles: dict[str, str] = {}
    for name in map(str, cube.labels):
        words = name.replace("_", " ").strip().lower()
        role = next((role for role, form in _ROLES.items() if re.fullmatch(form, words)), None)
        if role:
            roles.setdefault(role, name)
    return roles


def _statistic(label: str) -> str | None:
    label = label.strip()
    return next((name for name, form in _STATISTICS.items() if re.fullmatch(form, label)), None)


def _year(label: str) -> int | None:
    return int(label[:4]) if re.fullmatch(r"[0-9]{4}(\.0)?", label) else None


def _parsed(labels: "pd.Series[str]", parse: Callable[[str], Any], place: str) -> "pd.Series[Any]":
    known = {label: parse(label.strip()) for label in labels.unique()}
    for label, meaning in known.items():
        if meaning is None:
            raise MortflowError(
                f'{quoted([label])} under "{labels.name}" cannot be read.',
                place=place,
                remedy="Download the table again without that category.",
            )
    return labels.map(known.__getitem__)

"""The period and cohort life tables that accompany the Social Security Trustees Reports."""

import re
from pathlib import Path

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.files import head_text, plain_name
from mortflow.sources.formats.named_columns import NamedColumns, column, whole_numbers, years
from mortflow.sources.ssa.settings import Settings
from mortflow.sources.tabular.numbers import numbers
from mortflow.tables.checks import OLDEST_AGE, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select

COLUMNS = NamedColumns(
    "one of the SSA's life tables", ("Year", "x", "q(x)", "l(x)", "T(x)", "e(x)")
)
# The files' a(x) is an annuity and D(x) a commutation function; neither is the life table's.
_COLUMNS = {"qx": "q(x)", "lx": "l(x)", "dx": "d(x)", "Lx": "L(x)", "Tx": "T(x)", "ex": "e(x)"}
_PROJECTIONS = "Rates for years after the report's data end are projections."


def files(settings: Settings) -> list[Path]:
    return settings.path


def read(settings: Settings) -> Dataset:
    headings = [_heading(path) for path in settings.path]
    frames = [_read_one(*each) for each in zip(settings.path, headings, strict=True)]
    places = [str(path) for path in settings.path]
    if len({"cohort" in frame for frame in frames}) > 1:
        cause = "period and cohort tables cannot share a data set."
        raise MortflowError(cause, place=", ".join(places), remedy="Give each kind its own.")
    table = pd.concat(frames, keys=places)
    table = check_life_table(table, lambda row: f"{row[0]}, line {row[1]}")
    kind = "cohort" if "cohort" in table else "period"
    reports = sorted(set(re.findall(r"\d{4} Trustees Report", " ".join(headings))))
    projected = kind == "cohort" or any("Alternative" in heading for heading in headings)
    about = About(
        title=settings.title or f"United States {kind} life tables",
        citations=("ssa",),
        vintage="; ".join(reports) or None,
        notes=("The rates are modelled, and are no evidence on the shape of old-age mortality.",),
        warnings=(_PROJECTIONS,) if projected else (),
        graduated=True,
        projected=projected,
    )
    return Dataset("life_table", select(table, settings, ", ".join(places)), about)


def _heading(path: Path) -> str:
    """The lines above the column names, and the file's name, which may be all that is left."""
    return f"{head_text(path, size=4096).partition('q(x)')[0][:1000]}\n{plain_name(path)}"


def _read_one(path: Path, heading: str) -> pd.DataFrame:
    sheet = COLUMNS.read(path)
    sex = re.search(r"(?im)^\W*(fe)?males?\W*$|Tables_(?:(F)|M)_", heading)
    if sex is None:
        raise MortflowError(
            'no line above the table says "Males" or "Females".',
            place=sheet.place,
            remedy="Use the file as the SSA supplies it.",
        )
    by_birth = re.search(r"(?im)^\W*(year of )?birth\b|^CohLife", heading)
    return pd.DataFrame(
        {
            "population": "USA",
            "sex": "female" if any(sex.groups()) else "male",
            "cohort" if by_birth else "year": years(column(sheet, "Year")),
            "age": whole_numbers(column(sheet, "x"), 0, OLDEST_AGE),
            "width": 1.0,
        }
        | {
            name: numbers(column(sheet, heading), small=name in ("qx", "ex"))
            for name, heading in _COLUMNS.items()
        }
    )

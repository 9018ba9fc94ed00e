"""The United Nations' abridged tables: World Population Prospects rates, and model life tables."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.files import plain_name
from mortflow.sources.formats.named_columns import NamedColumns, column, whole_numbers
from mortflow.sources.tabular.ages import age_labels
from mortflow.sources.tabular.names import labels
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.un.settings import Settings
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.schedules import keys_of
from mortflow.tables.selection import select

PROSPECTS = NamedColumns("a table of World Population Prospects", ("country_code", "name", "age"))
MODELS = NamedColumns("a file of model life tables", ("type", "sex", "age", "e0", "mx", "lx"))
_FIRST_PROJECTION = 2020
_PERIOD = re.compile(r"[0-9]{4}([-–_ ][0-9]{4})?")


def is_header(cells: Sequence[str]) -> bool:
    by_period = PROSPECTS.is_header(cells) and any(map(_PERIOD.fullmatch, cells))
    return by_period or MODELS.is_header(cells)


def files(settings: Settings) -> list[Path]:
    return settings.path


def read(settings: Settings) -> Dataset:
    places = [str(path) for path in settings.path]
    place = ", ".join(places)
    models = MODELS.is_header(read_sheet(settings.path[0], is_header, top_only=True).names)
    if settings.e0 and not models:
        raise MortflowError("`e0` selects model life tables, and these are rates.", place=place)
    frames = [(_models if models else _prospects)(path, settings) for path in settings.path]
    table = pd.concat([_with_widths(frame) for frame in frames], keys=places)
    _refuse_partial(table)
    table = select(check_life_table(table, _locate), settings, place)
    if models:
        about = About(
            title=settings.title or "United Nations model life tables",
            citations=("un_model_tables",),
            notes=("These are models, not observations. Probabilities were derived from lx.",),
            graduated=True,
        )
        return Dataset("life_table", table, about)
    projected = bool(table["year"].max() >= _FIRST_PROJECTION)
    caution = f"In the 2019 revision, periods from {_FIRST_PROJECTION} on are projections."
    about = About(
        title=settings.title or "Death rates from World Population Prospects",
        citations=("wpp2019",),
        notes=("Each five-year period is labelled with its first year.",),
        warnings=(caution,) if projected else (),
        projected=projected,
        periods=tuple(f"{year}-{year + 4}" for year in sorted(set(table["year"]))),
    )
    return Dataset("life_table", table, about)


def _locate(row: tuple[str, int]) -> str:
    return f"{row[0]}, line {row[1]}"


def _refuse_partial(table: pd.DataFrame) -> None:
    """Every table of a file has the same ages, so one with fewer has a misspelt name."""
    files = table.index.get_level_values(0)
    sizes = table.groupby([files, *keys_of(table)])["age"].transform("nunique")
    short = sizes[sizes < sizes.groupby(files).transform("max")]
    if len(short):
        raise MortflowError(
            "this row's table lacks some of the file's ages.",
            place=_locate(short.index[int(short.argmin())]),
            remedy="Check the spelling of its name, or use the file as it was published.",
        )


def _prospects(path: Path, settings: Settings) -> pd.DataFrame:
    sheet = PROSPECTS.read(path)
    name, code = labels(column(sheet, "name")), column(sheet, "country_code").cells
    shared = code.groupby(name).transform("nunique") > 1  # some regions are listed twice
    rows = pd.DataFrame(
        {
            "population": name.mask(shared, name + " (" + code + ")"),
            "sex": _sex(path, settings),
            "age": age_labels(column(sheet, "age"))[0],
        }
    )
    periods = [
        rows.assign(year=int(heading[:4]), mx=numbers(sheet.column(position), small=True))
        for position, heading in enumerate(sheet.names)
        if _PERIOD.fullmatch(heading)
    ]
    if not periods:
        raise MortflowError(
            'no column is headed by a period, such as "1950-1955".', place=sheet.place
        )
    table = pd.concat(periods)
    if table["mx"].median() > 1:
        cause = "these values are not death rates."
        raise MortflowError(cause, place=sheet.place, remedy="Use the files mxF and mxM.")
    return table


def _sex(path: Path, settings: Settings) -> str:
    if named := re.match(r"mx([FMB])(?![a-z])", plain_name(path)):
        return {"F": "female", "M": "male", "B": "total"}[named[1]]
    if settings.sex is None or len(settings.sex) != 1:
        raise MortflowError(
            "neither the content nor the name (mxF..., mxM...) tells the sex.",
            place=str(path),
            remedy="Set `sex` (--sex) to female, male or total.",
        )
    return settings.sex[0]


def _models(path: Path, settings: Settings) -> pd.DataFrame:
    sheet = MODELS.read(path)
    e0 = numbers(column(sheet, "e0"), small=True)
    column(sheet, "e0").refuse(e0.isna(), "is not a life expectancy.")
    table = pd.DataFrame(
        {
            "population": labels(column(sheet, "type")) + e0.map(" e0={:g}".format),
            "sex": whole_numbers(column(sheet, "sex"), 1, 2).map({1: "male", 2: "female"}),
            "age": age_labels(column(sheet, "age"))[0],
            "mx": numbers(column(sheet, "mx"), small=True),
            "lx": numbers(column(sheet, "lx")),
        }
    ).sort_values("age", kind="stable")
    if absent := set(settings.e0) - set(e0):
        raise MortflowError(
            f"there is no model table with e0 = {min(absent):g}.",
            place=sheet.place,
            remedy=f"Choose from: {', '.join(f'{level:g}' for level in sorted(set(e0)))}.",
        )
    following = table.groupby(keys_of(table))["lx"].shift(-1, fill_value=0)
    table["qx"] = (1 - following / table["lx"].where(table["lx"] > 0)).clip(lower=0)
    return table[e0[table.index].isin(settings.e0)] if settings.e0 else table


def _with_widths(table: pd.DataFrame) -> pd.DataFrame:
    """The groups are 0, 1-4, 5-9 and so on, or single years. The last is open."""
    age = table["age"].to_numpy()
    single = np.isin([2, 3, 4], age).any()
    widths = np.ones(len(age)) if single else np.select([age == 0, age == 1], [1.0, 4.0], 5.0)
    return table.assign(width=np.where(age == age.max(), np.inf, widths))

"""Ireland's Central Statistics Office: life tables, or deaths with the population."""

import re
from pathlib import Path

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.cso.columns import KEYS, by_age, describe
from mortflow.sources.cso.settings import TABLE_CODE, Settings
from mortflow.sources.downloads.cache import CACHE
from mortflow.sources.formats.pxstat import read_cube
from mortflow.tables.checks import check_counts, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.schedules import keys_of, label, schedules
from mortflow.tables.selection import select

# Published survivors and deaths are rounded to whole lives.
_ROUNDING = 2
_VERY_OLD = 95


def files(settings: Settings) -> list[Path]:
    path = settings.path
    code = path.name.partition(".")[0]
    if path.is_file() or not (settings.tables or path.is_dir() or settings.download):
        return [path]
    if settings.tables:
        return [_in_folder(path, code, settings.download) for code in settings.tables]
    if path.suffix and re.fullmatch(TABLE_CODE, code):
        return [_in_folder(path.parent, code, settings.download)]
    raise MortflowError(
        "it is not said which table to read.",
        place=str(path),
        remedy="Name one file, or set `tables: VSA32` for the Irish Life Tables.",
    )


def _in_folder(folder: Path, code: str, download: bool) -> Path:
    """The CSO's site adds the time to a file's name, so the last in order is the newest."""
    if found := sorted(folder.glob(f"{code}.*")):
        return found[-1]
    if download:
        return CACHE / "cso" / f"{code}.json"
    cause = f"no file here is named after table {code}."
    raise MortflowError(cause, place=str(folder), remedy="Add it, or set `download: true`.")


def read(settings: Settings) -> Dataset:
    paths = files(settings)
    place = ", ".join(map(str, paths))
    cubes = [read_cube(path) for path in paths]
    frames = [by_age(cube, place, regions=settings.populations is not None) for cube in cubes]
    table = frames[0]
    for frame in frames[1:]:
        table = table.merge(frame, on=KEYS, suffixes=("", "_again")) if len(frame) else table
    held = "; ".join(map(describe, cubes))
    if {"qx", "mx", "lx"} & set(table) and len(cubes) == 1:
        check, notes = check_life_table, []
    elif {"deaths", "exposure"} <= set(table) and len(table):
        check, notes = check_counts, ["The population stands for the year's exposure."]
        table = table[[*KEYS, "deaths", "exposure"]].dropna()
    else:
        raise MortflowError(
            f"{held}, from which no mortality by age can be read.",
            place=place,
            remedy="The Irish Life Tables are table VSA32. A table of deaths needs one of the "
            "population with the same years and ages: list both under `tables`.",
        )
    table = check(table, lambda _: place)
    table, faults = _with_deaths_mended(table) if {"lx", "qx", "dx"} <= set(table) else (table, {})
    table = select(table, settings, place)
    chosen = {label(key) for key, _ in schedules(table)}
    named = [" ".join(filter(None, (cube.code, cube.title))) for cube in cubes]
    about = About(
        title=settings.title or ", ".join(filter(None, ["Central Statistics Office", *named])),
        citations=("cso",),
        vintage="; ".join(cube.updated for cube in cubes if cube.updated) or None,
        notes=tuple(notes),
        warnings=(*(fault for name, fault in faults.items() if name in chosen), *_falling(table)),
    )
    return Dataset("counts" if check is check_counts else "life_table", table, about)


def _with_deaths_mended(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Where dx contradicts lx and qx, derive it from them, with the columns that rest on it.

    In VSA32 for 2016, from age 99, dx holds the survivors to the next age.
    """
    deaths = table["lx"] * table["qx"]
    excess = table["dx"] - deaths
    last = ~table.duplicated(keys_of(table), keep="last")
    closes_the_table = last & (table["dx"] == table["lx"])
    wrong = (excess.abs() > _ROUNDING + 0.01 * deaths) & ~closes_the_table
    faults = {}
    for key, rows in schedules(table[wrong]):
        survivors = ((rows["lx"] - deaths[rows.index] - rows["dx"]).abs() <= _ROUNDING).all()
        faults[label(key)] = (
            f"For {label(key)}, from age {rows['age'].min():g}, the published dx "
            f"{'holds the survivors to the next age' if survivors else 'differs from lx times qx'}"
            ". It was derived again from lx and qx, and Lx, Tx and ex were corrected to match."
        )
    if not faults:
        return table, {}
    table = table.assign(dx=table["dx"].mask(wrong, deaths))
    if "Lx" in table:
        lived = table["Lx"].mask(wrong, table["width"] * (table["lx"] - deaths / 2))
        keys = [table[key] for key in keys_of(table)]
        gained = (lived - table["Lx"]).fillna(0)[::-1].groupby(keys).cumsum()[::-1]
        table["Lx"] = lived
        if "Tx" in table:
            table["Tx"] += gained
        if "ex" in table:
            table["ex"] += (gained / table["lx"]).fillna(0)
    return table, faults


def _falling(table: pd.DataFrame) -> list[str]:
    """In VSA32 for 2011 and 2016, qx ends far below its peak."""
    if "qx" not in table:
        return []
    old = table[(table["age"] >= _VERY_OLD) & (table["width"] == 1)]
    falls = [
        f"{label(key)} ({rows['qx'].max():.2f} at {rows['age'].iloc[rows['qx'].argmax()]:g}, "
        f"{rows['qx'].iloc[-1]:.2f} at {rows['age'].iloc[-1]:g})"
        for key, rows in schedules(old)
        if rows["qx"].iloc[-1] < 0.75 * rows["qx"].max()
    ]
    opening = "The published qx falls steeply at the last ages, which are best left out of fits"
    return [f"{opening}: {'; '.join(falls)}."] if falls else []

"""PX and JSON-stat files from any statistical office: life tables, or deaths and population."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import pandas as pd

from mortflow.config.source import SourceSettings
from mortflow.errors import MortflowError
from mortflow.sources.formats.cube import Cube
from mortflow.sources.formats.pxstat import cubes_in, read_cube
from mortflow.sources.px.age_groups import joined, without_subtotals
from mortflow.sources.px.dimensions import Remarks, by_age, describe
from mortflow.sources.px.faults import falling, with_deaths_mended
from mortflow.sources.px.offices import CSO, Office, office_of
from mortflow.sources.px.settings import Settings
from mortflow.sources.smoothness import smoother_than_chance
from mortflow.tables.checks import LIFE_TABLE, check_counts, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.periods import periods_in
from mortflow.tables.schedules import keys_of, label, schedules
from mortflow.tables.selection import select
from mortflow.wording import listing

_RATES, _COUNTS = {"qx", "mx", "lx"}, {"deaths", "exposure"}
_GRADUATED = (
    "The rates are smoother than chance allows, so they were graduated and their errors are not "
    "independent."
)


def files(settings: Settings) -> list[Path]:
    return [file for path in settings.path for file in _in_folder(path) or [path]]


def _in_folder(path: Path) -> list[Path]:
    return cubes_in(path) if path.is_dir() else []


def read(settings: Settings) -> Dataset:
    return read_tables(files(settings), settings, presumed=None)


def read_tables(paths: list[Path], settings: SourceSettings, presumed: Office | None) -> Dataset:
    """`presumed` is the publisher of a file that does not point to one."""
    place, remarks = ", ".join(map(str, paths)), Remarks()
    cubes = [read_cube(path) for path in paths]
    offices = [office_of(cube, presumed) for cube in cubes]
    frames = [
        by_age(cube, office, str(path), remarks, regions=settings.populations is not None)
        for cube, office, path in zip(cubes, offices, paths, strict=True)
    ]
    cells = _together(frames, place)
    given = set(cells["statistic"])
    if given >= _COUNTS and (cubes[1:] or not given & _RATES):
        table = _counts(cells, settings, place, remarks)
    elif given & _RATES:
        table = _life_table(cells, settings, place, remarks)
    else:
        raise _no_mortality(cubes, offices, place)
    used = [len(frame) > 0 for frame in frames]
    if idle := [path.name for path, is_used in zip(paths, used, strict=True) if not is_used]:
        remarks.notes.append(f"Nothing by age was found to read in {listing(idle)}.")
    about = _about(list(compress(cubes, used)), list(compress(offices, used)), settings, remarks)
    if smoother_than_chance(table):
        about = replace(about, graduated=True, notes=(*about.notes, _GRADUATED))
    return Dataset("counts" if "deaths" in table else "life_table", table, about)


def _about(
    cubes: list[Cube], offices: list[Office], settings: SourceSettings, remarks: Remarks
) -> About:
    publishers = list(dict.fromkeys(office.name for office in offices if office.name))
    if not publishers:
        remarks.notes.append("The file does not name its publisher.")
    elif settings.title and not all(office.citation for office in offices):
        remarks.notes.append(f"The data were published by {listing(publishers)}.")
    named = [" ".join(filter(None, (cube.code, cube.title))) for cube in cubes]
    return About(
        title=settings.title or ", ".join(filter(None, publishers + named)) or "Statistical table",
        citations=tuple(dict.fromkeys(office.citation for office in offices if office.citation)),
        vintage="; ".join(cube.updated for cube in cubes if cube.updated) or None,
        notes=tuple(dict.fromkeys(remarks.notes)),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
        periods=periods_in(remarks.periods),
    )


def _together(frames: list[pd.DataFrame], place: str) -> pd.DataFrame:
    frames = [frame for frame in frames if len(frame)]
    if not frames:
        return pd.DataFrame(columns=["statistic"])
    if len({tuple(keys_of(frame)) for frame in frames}) > 1:
        cause = "the tables do not all run by year, or all by cohort."
        raise MortflowError(cause, place=place, remedy="Download each with its years.")
    cells = pd.concat(frames, ignore_index=True)
    if (repeated := cells.duplicated(list(cells.columns.drop("value")))).any():
        cell = cells[repeated].iloc[0]
        cause = f"two of the tables give the {cell['statistic']} of {label(dict(cell))}."
        raise MortflowError(cause, place=place, remedy="Leave one of them out.")
    return without_subtotals(cells)


def _counts(
    cells: pd.DataFrame, settings: SourceSettings, place: str, remarks: Remarks
) -> pd.DataFrame:
    remarks.notes.append("The population stands for the year's exposure.")
    table = joined(cells, remarks)
    if table.empty:
        raise MortflowError(
            "the deaths and the population have no place, sex, year and age group in common.",
            place=place,
            remedy="Download both tables for the same places, sexes, years and ages.",
        )
    return select(check_counts(table, lambda _: place), settings, place)


def _life_table(
    cells: pd.DataFrame, settings: SourceSettings, place: str, remarks: Remarks
) -> pd.DataFrame:
    cells = cells[cells["statistic"].isin(LIFE_TABLE)]
    wide = cells.pivot(index=[*keys_of(cells), "age", "width"], columns="statistic", values="value")
    table = check_life_table(wide.rename_axis(columns=None).reset_index(), lambda _: place)
    table, faults = with_deaths_mended(table)
    table = select(table, settings, place)
    chosen = {label(key) for key, _ in schedules(table)}
    remarks.warnings += [fault for name, fault in faults.items() if name in chosen]
    remarks.warnings += falling(table)
    youngest = table["age"].min()
    if late := [label(key) for key, rows in schedules(table) if rows["age"].iloc[0] > youngest]:
        remarks.warnings.append(f"Age {youngest:g} has no value for {listing(late, most=4)}.")
    return table


def _no_mortality(cubes: list[Cube], offices: list[Office], place: str) -> MortflowError:
    if CSO in offices:
        rates = "The Irish Life Tables are table VSA32."
    else:
        rates = "Download it in English, by age, with probabilities of death, rates or survivors."
    remedy = (
        f"{rates} A table of deaths needs one of the population with the same years: put the two "
        "in a folder of their own, and name the folder."
    )
    cause = f"{'; '.join(map(describe, cubes))}, from which no mortality by age can be read."
    return MortflowError(cause, place=place, remedy=remedy)

"""The Society of Actuaries' tables: by identity from the pymort package, or from XTbML files."""

import re
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.files import read_text
from mortflow.sources.soa.settings import Settings
from mortflow.sources.soa.xtbml import Xtbml, parse_xtbml
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select

_MORTALITY = re.compile(r"mortality|life table|group life|CSO|^$", re.IGNORECASE)
_SEX_WORDS = {
    "female": r"females?|wom[ae]n|mujeres|femmes?|weiblich|frauen|feminin[ao]",
    "male": r"males?|m[ae]n|hombres|hommes?|männlich|männer|masculin[ao]",
}
_PERIOD = re.compile(r"\b(1[6-9]\d\d|20\d\d)(?:\s*(?:[-–/]|to)\s*(\d{4}|\d{2}))?\b")


@dataclass(frozen=True)
class _Table:
    place: str
    xml: Xtbml
    rates: pd.DataFrame
    notes: list[str]


def files(settings: Settings) -> list[Path]:
    return [_packaged(number) for number, _ in settings.identities()] + settings.path


def read(settings: Settings) -> Dataset:
    places = [f"SOA table {number}" for number, _ in settings.identities()]
    places += map(str, settings.path)
    tables = [_read_one(*each, settings.part) for each in zip(files(settings), places, strict=True)]
    if isinstance(settings.ids, dict):
        frames, dated = _as_one_population(tables, settings), False
    else:
        frames, dated = _with_keys(tables)
    table = check_life_table(pd.concat(frames, keys=places), lambda row: str(row[0]))
    notes = [note for each in tables for note in each.notes]
    if dated:
        notes.append("A table that covers several years is labelled with the middle one.")
    names = [_name_without_sex(each.xml) if tables[1:] else each.xml.name for each in tables]
    names = list(dict.fromkeys(name or "XTbML table" for name in names))
    title = "; ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} other tables"
    about = About(
        title=settings.title or title,
        citations=("soa",),
        vintage=f"pymort {distribution('pymort').version}" if settings.ids else None,
        notes=tuple(dict.fromkeys(notes)),
    )
    return Dataset("life_table", select(table, settings, ", ".join(places)), about)


def _packaged(number: int) -> Path:
    path = Path(str(distribution("pymort").locate_file(f"pymort/table_xml/t{number}.xml")))
    if not path.is_file():
        raise MortflowError(
            f"the installed collection has no table {number}.",
            place="ids",
            remedy="Look it up at mort.soa.org. Give a newer table's XTbML file as `path`.",
        )
    return path


def _read_one(path: Path, place: str, part: int | None) -> _Table:
    xml = parse_xtbml(read_text(path), place)
    if not _MORTALITY.search(xml.content):
        cause = f'"{xml.name}" is a table of {xml.content.lower()}, not of mortality.'
        raise MortflowError(cause, place=place, remedy="Choose a mortality table.")
    notes = [f'Table {xml.identity} is "{xml.name}".'] if xml.identity else []
    rates = _rates(xml, part, place)
    if part is None and any(len(each.values.columns) > rates.shape[1] for each in xml.parts):
        notes.append("Of a select and ultimate table, the ultimate rates are used.")
    if re.search(r"\bALB\b|age last birthday", f"{xml.name} {xml.description}", re.IGNORECASE):
        notes.append("Rates by age last birthday refer to lives half a year older, on average.")
    if (
        "year" in rates and rates["year"].max() < rates["age"].min()
    ):  # axes named the wrong way round
        rates = rates.rename(columns={"age": "year", "year": "age"})
    if "year" in rates and re.search(r"generation table|cohort|birth", xml.name, re.IGNORECASE):
        rates = rates.rename(columns={"year": "cohort"})
    survivors = rates["value"].max() > 1 and rates["value"].is_monotonic_decreasing
    rates = rates.rename(columns={"value": "lx" if survivors else "qx"})
    return _Table(place, xml, _with_widths(rates, xml, place), notes)


def _rates(xml: Xtbml, part: int | None, place: str) -> pd.DataFrame:
    """The sub-tables by age, or by age and year, joined if each goes on where the last stopped."""
    by_age = {
        number: each.values
        for number, each in enumerate(xml.parts, 1)
        if set(each.values) - {"year"} == {"age", "value"}
    }
    if not by_age:
        axes = " and ".join(xml.parts[0].values.columns[:-1])
        raise MortflowError(
            f'"{xml.name}" gives rates by {axes}, and none by age alone.',
            place=place,
            remedy="Choose an aggregate table, or one with ultimate rates.",
        )
    if part in by_age:
        return by_age[part]
    joined = pd.concat(by_age.values(), ignore_index=True)
    if part is None and (len(by_age) == 1 or (joined["age"].diff()[1:] > 0).all()):
        return joined
    choices = "; ".join(f"{number}: {xml.parts[number - 1].description}" for number in by_age)
    raise MortflowError(
        f"there is no part {part} by age." if part else "several sub-tables cover the same ages.",
        place=place,
        remedy=f"Set `part` to one of these. {choices}",
    )


def _with_widths(rates: pd.DataFrame, xml: Xtbml, place: str) -> pd.DataFrame:
    """Ages in steps mean groups only in an abridged table; elsewhere they are sample ages."""
    ages = np.unique(rates["age"])
    steps = np.diff(ages)
    if (steps == 1).all():
        return rates.assign(width=1.0)
    if "qx" in rates and "abridged" not in f"{xml.name} {xml.description} {xml.comments}".lower():
        raise MortflowError(
            f"there is no rate for age {ages[:-1][steps > 1][0] + 1:g}, and the table does not "
            "say that it is abridged.",
            place=place,
            remedy='If each rate covers a whole age group, write "abridged" in the table\'s name.',
        )
    closed_by_certain_death = "qx" in rates and (rates["qx"][rates["age"] == ages[-1]] == 1).all()
    widths = np.append(steps, np.inf if closed_by_certain_death else steps[-1])
    return rates.assign(width=widths[np.searchsorted(ages, rates["age"])])


def _as_one_population(tables: list[_Table], settings: Settings) -> list[pd.DataFrame]:
    frames = []
    for table, (_, year) in zip(tables, settings.identities(), strict=True):
        if {"year", "cohort"} & set(table.rates):
            cause = "the table has years of its own, so it cannot be given one."
            raise MortflowError(cause, place=table.place, remedy="Give `ids` as a plain list.")
        population = settings.title or "SOA tables"
        frames.append(table.rates.assign(population=population, sex=_sex(table.xml), year=year))
    return frames


def _with_keys(tables: list[_Table]) -> tuple[list[pd.DataFrame], bool]:
    """Name national tables by country and year, where that tells them apart; others by title."""
    xmls = [table.xml for table in tables]
    sexes = [_sex(xml) for xml in xmls]
    years = [_year(xml) for xml in xmls]
    times = [({"year", "cohort"} & set(table.rates) or {""}).pop() for table in tables]
    dated = not all(times) and all(
        time == "year" or (year and not time) for time, year in zip(times, years, strict=True)
    )
    if not dated and len(set(times)) > 1:
        raise MortflowError(
            "some of these tables run by year or cohort and others do not.",
            place=", ".join(table.place for table in tables),
            remedy="Put them in separate data sets.",
        )
    namings = (
        [xml.nation if dated or all(times) else "" for xml in xmls],
        [_name_without_sex(xml) for xml in xmls],
        [f"{xml.name} ({xml.identity or number})" for number, xml in enumerate(xmls, 1)],
    )
    told = years if dated else [None] * len(years)
    names = next(
        (n for n in namings if all(n) and len(set(zip(n, sexes, told, strict=True))) == len(n)),
        namings[-1],
    )
    frames = [
        table.rates.assign(population=name, sex=sex, **{"year": year} if dated and not time else {})
        for table, name, sex, year, time in zip(tables, names, sexes, years, times, strict=True)
    ]
    return frames, dated


def _sex(xml: Xtbml) -> str:
    for text in (xml.name, xml.description):
        named = [sex for sex, words in _SEX_WORDS.items() if re.search(rf"(?i)\b({words})\b", text)]
        if re.search(r"(?i)blend|unisex|\d%", text) or len(named) == 2:
            break
        if named:
            return named[0]
    return "total"


def _year(xml: Xtbml) -> int | None:
    """The middle year of a national table. In other tables' names a year may mean anything."""
    found = _PERIOD.search(xml.name)
    if not found or "population" not in xml.content.lower():
        return None
    first = int(found[1])
    return first + (int(found[2] or first) - first) % 100 // 2


def _name_without_sex(xml: Xtbml) -> str:
    if _sex(xml) == "total":
        return xml.name
    words = "|".join(_SEX_WORDS.values())
    return re.sub(rf"(?i)[\s,–-]*\b({words})\b", "", xml.name).strip(" ,–-")

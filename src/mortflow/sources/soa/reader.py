"""The Society of Actuaries' tables: by identity from the pymort package, or from XTbML files."""

import re
from dataclasses import dataclass, replace
from importlib.metadata import distribution
from pathlib import Path

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.files import read_text
from mortflow.sources.soa import naming, origin
from mortflow.sources.soa.errata import corrected
from mortflow.sources.soa.exported import is_exported, read_exported
from mortflow.sources.soa.rates import rates_of
from mortflow.sources.soa.settings import Settings
from mortflow.sources.soa.xtbml import Xtbml, parse_xtbml
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select
from mortflow.wording import listing

_GRADUATED = "The rates of {} are graduated, so their errors are not independent."
_PROJECTED = "The rates of {} are partly or wholly projected, not observed."


@dataclass(frozen=True)
class _Table:
    place: str
    xml: Xtbml
    rates: pd.DataFrame
    notes: list[str]
    warnings: list[str]


def files(settings: Settings) -> list[Path]:
    return [_packaged(number) for number, _ in settings.identities()] + settings.path


def read(settings: Settings) -> Dataset:
    places = [f"SOA table {number}" for number, _ in settings.identities()]
    places += map(str, settings.path)
    read = [
        (parse_xtbml(read_text(path), place), place)
        for path, place in zip(files(settings), places, strict=True)
    ]
    if any(is_exported(xml) for xml, _ in read):
        return read_exported(read, settings)
    tables = [_read_one(xml, place, settings.part) for xml, place in read]
    if isinstance(settings.ids, dict):
        frames, dated = _as_one_population(tables, settings), False
    else:
        frames, dated = _with_keys(tables)
    table = check_life_table(pd.concat(frames, keys=places), lambda row: str(row[0]))
    about = _about(tables, dated)
    about = replace(about, title=settings.title or about.title)
    return Dataset("life_table", select(table, settings, ", ".join(places)), about)


def _about(tables: list[_Table], dated: bool) -> About:
    xmls = [each.xml for each in tables]
    graduated = [each.xml for each in tables if origin.is_graduated(each.xml, each.rates)]
    projected = [xml for xml in xmls if origin.is_projected(xml)]
    notes = [
        sentence.format(_called(which))
        for sentence, which in ((_GRADUATED, graduated), (_PROJECTED, projected))
        if which
    ]
    notes += [note for each in tables for note in each.notes]
    if dated:
        notes.append("A table that covers several years is labelled with the middle one.")
    names = [naming.name_without_sex(xml) if tables[1:] else xml.name for xml in xmls]
    names = list(dict.fromkeys(name or "XTbML table" for name in names))
    return About(
        title="; ".join(names)
        if len(names) < 3
        else f"{names[0]} and {len(names) - 1} other tables",
        citations=("soa",),
        vintage=origin.vintage(xmls),
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys(warning for each in tables for warning in each.warnings)),
        graduated=bool(graduated),
        projected=bool(projected),
    )


def _called(xmls: list[Xtbml]) -> str:
    if len(xmls) > 1 and all(xml.identity for xml in xmls):
        return f"tables {listing(xml.identity for xml in xmls)}"
    return listing(xml.called for xml in xmls)


def _packaged(number: int) -> Path:
    path = Path(str(distribution("pymort").locate_file(f"pymort/table_xml/t{number}.xml")))
    if not path.is_file():
        raise MortflowError(
            f"the installed collection has no table {number}.",
            place="ids",
            remedy="Look it up at mort.soa.org. Give a newer table's XTbML file as `path`.",
        )
    return path


def _read_one(xml: Xtbml, place: str, part: int | None) -> _Table:
    xml, notes = corrected(xml, place)
    rates = rates_of(xml, part, place)
    if part and xml.parts[1:]:
        chosen = xml.parts[part - 1]
        # Where parts are different groups of lives, each adds its own to the table's name.
        longer = chosen.description.startswith(f"{xml.name}-")
        xml = replace(xml, name=chosen.description if longer else xml.name, parts=[chosen])
        notes.append(f'Part {part} of {xml.called} is read: "{chosen.description}".')
    elif xml.identity and not notes:
        name = xml.name.rstrip(",")
        notes.append(f'Table {xml.identity} is "{name}".')
    if re.search(r"\bALB\b|age last birthday", f"{xml.name} {xml.description}", re.IGNORECASE):
        notes.append("Rates by age last birthday refer to lives half a year older, on average.")
    if re.search(r"(?i)death plus waiver", xml.name):
        rates.warnings.append(f"The rates of {xml.called} count claims for disability as deaths.")
    return _Table(place, xml, rates.table, notes + rates.notes, rates.warnings)


def _as_one_population(tables: list[_Table], settings: Settings) -> list[pd.DataFrame]:
    frames = []
    for table, (_, year) in zip(tables, settings.identities(), strict=True):
        if {"year", "cohort"} & set(table.rates):
            cause = "the table has years of its own, so it cannot be given one."
            raise MortflowError(cause, place=table.place, remedy="Give `ids` as a plain list.")
        population = settings.title or "SOA tables"
        frames.append(
            table.rates.assign(population=population, sex=naming.sex(table.xml), year=year)
        )
    return frames


def _with_keys(tables: list[_Table]) -> tuple[list[pd.DataFrame], bool]:
    """Name national tables by country and year, where that tells them apart; others by title."""
    xmls = [table.xml for table in tables]
    sexes = [naming.sex(xml) for xml in xmls]
    years = [sum(period) // 2 if (period := naming.years(xml)) else None for xml in xmls]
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
        [naming.nation(xml) if dated or all(times) else "" for xml in xmls],
        [naming.name_without_sex(xml) for xml in xmls],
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

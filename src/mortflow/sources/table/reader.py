"""A user's own counts or life table."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.observed import CLOSING_Q
from mortflow.lifetables.extinct import count_survivors
from mortflow.sources.detection import detect
from mortflow.sources.files import plain_name
from mortflow.sources.offices.applying import office_of, surrounding_text
from mortflow.sources.offices.office import OPEN_AGE
from mortflow.sources.table import joining, repeats
from mortflow.sources.table.blocks import Part, block_settings, blocks_of
from mortflow.sources.table.settings import Settings
from mortflow.sources.tabular.bare_ages import doubts_of_last_age, refuse_single_years
from mortflow.sources.tabular.exported import with_own_description
from mortflow.sources.tabular.remedies import column_setting, pointing_to_inspect, setting
from mortflow.sources.tabular.roles import note_unused
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.stacking import stacked
from mortflow.sources.tabular.widths import with_absent_ages, with_widths
from mortflow.tables.by_schedule import (
    at_next_age,
    at_previous_age,
    from_each_age_on,
    lasts,
    up_to_each_age,
)
from mortflow.tables.checks import COUNTS, LIFE_TABLE, Locate, check_counts, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.periods import periods_in
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import KEYS, Key, keys_of, label
from mortflow.tables.selection import select
from mortflow.wording import listing


@dataclass
class _Reading:
    """The blocks of a data set. Each row has its `part`, its `line` and `position`."""

    place: str
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def locator(self, table: pd.DataFrame | Rows) -> Locate:
        def locate(at: Any) -> str:
            row = table.row(at) if isinstance(table, Rows) else table.loc[at]
            part, line = self.parts[int(row["part"])], row["line"]
            if len(part.layout.blocks) > 1:
                return part.sheet.column(int(row["position"])).locate(line)
            return part.sheet.locate(line)

        return locate

    def row_name(self, row: Key) -> str:
        return self.parts[int(row["part"])].sheet.row_name(row["line"])


def files(settings: Settings) -> list[Path]:
    return list(dict.fromkeys(block.path for block in block_settings(settings)))


def read(settings: Settings, seen: list[Sheet] | None = None) -> Dataset:
    """`seen` gains each sheet that was looked at, also if the file is refused."""
    for block in block_settings(settings):
        _refuse_published(block)
    with pointing_to_inspect(settings.path):
        return _read(settings, [] if seen is None else seen)


def read_held(sheet: Sheet, settings: Settings) -> Dataset:
    """A sheet in memory, of which the settings' path is only the name."""
    return _read(settings, [], sheet)


def _refuse_published(settings: Settings) -> None:
    """Publishers give some symbols other meanings, and keep the sex or the cohort in the title."""
    if settings.places_table() or office_of(settings.path):
        return
    if (source := detect(settings.path)) != "table":
        raise MortflowError(
            f"this is in the format of the `{source}` source.",
            place=str(settings.path),
            remedy=f"Write `source: {source}`; or name its `columns`, to read it as a plain table.",
        )


def _read(settings: Settings, seen: list[Sheet], held: Sheet | None = None) -> Dataset:
    reading, tables = _Reading(str(settings.path)), []
    for number, part in enumerate(blocks_of(settings, seen, held)):
        reading.parts.append(part)
        tables += [t.assign(part=number) for t in stacked(part.sheet, part.layout, part.settings)]
    if len(reading.parts) == 1:
        reading.place = reading.parts[0].sheet.place
    table = _closed(_joined(tables, reading, settings), reading.notes)
    if settings.exposure_scale != 1:
        table = _scaled(table, reading, settings.exposure_scale)
    table = _with_alive(table, reading, settings)
    counted = "deaths" in table and ("alive" in table or "exposure" in table)
    if not counted and not {"mx", "qx", "lx"} & set(table):
        raise MortflowError(
            f"the data hold only {listing(joining.measures_in(table))}, which gives no rates.",
            place=reading.place,
            remedy="Give qx, mx or lx; or deaths with exposure or the numbers alive.",
        )
    measures = [name for name in (COUNTS if counted else LIFE_TABLE) if name in table]
    table = _without_empty_ends(table, measures, reading)
    _warn_of_gaps(table, measures, reading)
    reading.warnings += doubts_of_last_age(table)
    # Where no other column holds the exposure, "ex" may do so.
    published = [name for name in ("ax", "ex") if "exposure" in measures and name in table]
    _note_unused(reading, [*measures, *published])
    check = check_counts if counted else check_life_table
    kept = table.only([*KEYS, "age", "width", *measures, *published, "absent"])
    chosen = select(check(kept, reading.locator(table)), settings, reading.place)
    return Dataset("counts" if counted else "life_table", chosen, _about(chosen, reading, settings))


def _joined(tables: list[Rows], reading: _Reading, settings: Settings) -> Rows:
    """One row for each schedule and age, in order and with its width."""

    def with_ages(table: Rows) -> Rows:
        table = table.in_order()
        locate, unstated = reading.locator(table), np.isnan(table["width"])
        table = with_widths(table, locate, reading.notes, uneven=settings.uneven_ages)
        if not settings.uneven_ages:
            refuse_single_years(table, unstated, locate, by_level=not settings.any_rates)
        return with_absent_ages(table, reading.warnings)

    stacks = joining.stacks(tables, reading.place)
    if any(part.office and part.office.nests_ages for part in reading.parts):
        stacks = [Rows.of(joining.finest_groups(stack.frame(), OPEN_AGE)) for stack in stacks]
        stacks = [stack for stack in stacks if len(stack)] or tables[:1]
    stacks = [
        Rows.of(_without_repeats(stack.frame(), reading)) if _has_repeats(stack) else stack
        for stack in stacks
    ]
    deaths = [stack for stack in stacks if joining.measures_in(stack) == ["deaths"]]
    people = [stack for stack in stacks if {"alive", "exposure", joining.JANUARY} & set(stack)]
    if not (deaths and people):
        return with_ages(joining.side_by_side(stacks))
    counted, at_risk = (
        _without_empty_ends(with_ages(table), joining.measures_in(table), reading).frame()
        for table in (deaths[0], joining.side_by_side(people))
    )
    if joining.JANUARY in at_risk:
        at_risk = joining.mid_year(at_risk, reading.place, reading.notes)
    locate = reading.locator(counted)
    joined = joining.with_population(counted, at_risk, settings, locate, reading.notes)
    return Rows.of(joined).in_order()


def _has_repeats(table: Rows) -> bool:
    ages = table.only([*KEYS, "age"]).in_order()
    return bool((ages["age"] == at_previous_age(ages["age"], ages.schedule)).any())


def _without_repeats(table: pd.DataFrame, reading: _Reading) -> pd.DataFrame:
    locate, labels = reading.locator(table), []
    for number, rows in table.groupby("part"):
        part = reading.parts[int(str(number))]
        sheet, used = part.sheet, part.layout.positions()
        others = {
            sheet.reference(at): sheet.cells[at]
            for at in range(len(sheet.names))
            if at not in used and at not in sheet.parts
        }
        own = pd.DataFrame(others, index=sheet.cells.index)
        labels.append(own.loc[rows["line"]].set_axis(rows.index))
    others_cells = pd.concat(labels).fillna("").loc[table.index]
    first = reading.parts[table["part"].iloc[0]]
    if first.settings.sum_repeats and {*COUNTS, joining.JANUARY} & set(table):
        # An office that suppresses small counts has been warned of.
        suppresses = bool(first.office and "Suppressed" in first.office.codes.get("value", {}))
        table = repeats.added_up(
            table,
            others_cells,
            locate,
            reading.notes,
            reading.warnings,
            official=first.office is not None,
            skip_unknown=suppresses,
        )
    if repeats.repeated(table).any():
        raise repeats.refusal(
            table,
            others_cells.loc[table.index],
            [first.sheet.reference(at) for at in first.layout.population],
            locate,
            lambda row: reading.row_name(dict(table.loc[row])),
        )
    return table


def _note_unused(reading: _Reading, measures: list[str]) -> None:
    wanted = {*measures, "value", joining.JANUARY}
    for part in reading.parts:
        blocks = part.layout.blocks.values()
        spare = {at for block in blocks for name, at in block.items() if name not in wanted}
        part.sheet.parts = {at: said for at, said in part.sheet.parts.items() if at not in spare}
        if part.office is None:
            note_unused(part.sheet, part.sheet.parts)


def _about(table: pd.DataFrame, reading: _Reading, settings: Settings) -> About:
    sheets = [part.sheet for part in reading.parts]
    notes = [*(note for sheet in sheets for note in sheet.notes), *reading.notes]
    warnings = [*(warning for sheet in sheets for warning in sheet.warnings), *reading.warnings]
    offices = {part.office.citation: part.office for part in reading.parts if part.office}
    first, vintage = reading.parts[0].office, None
    if first and first.vintage and (dated := re.search(first.vintage, surrounding_text(sheets[0]))):
        vintage = " ".join(dated[1].split())
    if first and first.projects_from and table["year"].max() >= first.projects_from:
        warnings.append("Years from that of the revision on are projections, not estimates.")
    if settings.simulated:  # an office's layout, but not its data
        offices, first, vintage = {}, None, None
    about = About(
        settings.title or (first.title if first else plain_name(settings.path)),
        citations=tuple(offices),
        vintage=vintage,
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys(warnings)),
        simulated=settings.simulated,
        periods=periods_in(label for sheet in sheets for label in sheet.periods),
    )
    if sheets[0].form == "workbook":
        about = with_own_description(about, reading.parts[0].settings.path)
    return replace(about, title=settings.title or about.title)


def _closed(table: Rows, notes: list[str]) -> Rows:
    """Some publishers end a table with a q of 0.999999, where they mean 1."""
    if "qx" not in table:
        return table
    closing = (table["qx"] >= CLOSING_Q) & (table["qx"] < 1) & lasts(table.schedule)
    if closing.any():
        notes.append(f"A last qx of {table['qx'][closing][0]:.10g} was read as 1.")
    return table.assign(qx=np.where(closing, 1.0, table["qx"]))


def _scaled(table: Rows, reading: _Reading, scale: float) -> Rows:
    at_risk = [name for name in ("alive", "exposure") if name in table]
    if not at_risk:
        raise MortflowError(
            "`exposure_scale` is set, but there is no column of exposure or numbers alive.",
            place=reading.place,
            remedy="Leave it out. The scale of rates is given by `per` (--per).",
        )
    reading.notes.append(f"The population at risk was multiplied by {scale:,.10g}.")
    return table.assign(**{name: table[name] * scale for name in at_risk})


def _with_alive(table: Rows, reading: _Reading, settings: Settings) -> Rows:
    if "deaths" not in table or "alive" in table:
        return table
    if settings.extinct:
        _require_extinction(table.frame(), reading, reading.locator(table))
        reading.notes.append(
            "The number alive at each age is the sum of deaths at that age or later."
        )
        return Rows.of(count_survivors(table.frame()))
    if "lx" in table and "exposure" not in table:
        fall = table["lx"] - at_next_age(table["lx"], table.schedule)
        if np.allclose(fall[~np.isnan(fall)], table["deaths"][~np.isnan(fall)]):
            reading.notes.append("lx falls by the deaths, and was read as the number alive.")
            return table.assign(alive=table["lx"])
    return table


def _require_extinction(table: pd.DataFrame, reading: _Reading, locate: Locate) -> None:
    if "year" in table:
        raise MortflowError(
            "the deaths are by calendar year, and only a cohort can die out.",
            place=reading.place,
            remedy=f"If the years are years of birth, {column_setting('cohort', 'year')}, or for "
            f"years across, {setting('across', 'cohort')}.",
        )
    groups = table.groupby(keys_of(table))
    later = table["deaths"].notna()[::-1].groupby(groups.ngroup()).cummax()[::-1]
    earlier = table["deaths"].notna().groupby(groups.ngroup()).cummax()
    for row in table.index[table["deaths"].isna() & later & earlier]:
        cause = "the deaths are missing, so the survivors at younger ages cannot be counted."
        raise MortflowError(cause, place=locate(row), remedy="Write 0 where nobody died.")
    last = table.assign(peak=groups["deaths"].transform("max")).dropna(subset="deaths")
    last = last.drop_duplicates(keys_of(table), keep="last")
    last = last[np.isfinite(last["width"]) & (last["deaths"] >= 10)]
    for row, end in last.sort_values("deaths", ascending=False).iterrows():
        cause = (
            f"{label(end[keys_of(table)].to_dict())} still had {end['deaths']:,.10g} deaths at "
            f"{end['age']:g}, the last age given, so some are probably still alive. Counting them "
            "as extinct drives the last death rates up to 1."
        )
        if end["deaths"] >= max(20, end["peak"] / 20):
            remedy = (
                f'If that row holds all later deaths too, write its age as "{end["age"]:g}+". '
                'Otherwise add a column "alive".'
            )
            raise MortflowError(cause, place=locate(row), remedy=remedy)
        if not any("probably still alive" in warning for warning in reading.warnings):
            reading.warnings.append(cause[0].upper() + cause[1:])


def _without_empty_ends(table: Rows, measures: list[str], reading: _Reading) -> Rows:
    """A sheet's ages often run past those that a schedule has."""
    needed = (
        ["deaths"] if "deaths" in measures else [n for n in ("mx", "qx", "lx") if n in measures]
    )
    bases = [name for name in ("alive", "exposure") if name in measures]
    for names in (needed, bases):
        if names and all(np.isnan(table[name]).all() for name in names):
            raise MortflowError(
                f"the column of {' or '.join(names)} holds no numbers.",
                place=reading.place,
                remedy="If it holds formulas, open the workbook and save it, which stores results.",
            )
    given = ~np.isnan([table[name] for name in measures]).all(axis=0)
    inside = up_to_each_age(np.logical_or, given, table.schedule)
    inside &= from_each_age_on(given.astype(float), table.schedule) > 0
    if not inside.all():
        ends = table.take(~inside)
        reading.notes.append(
            f"Left out, for want of any number at the youngest or oldest ages: {len(ends):,} "
            f"of {len(table):,} ages, first in {reading.row_name(ends.row(ends['line'].argmin()))}."
        )
    return table.take(inside)


def _warn_of_gaps(table: Rows, measures: list[str], reading: _Reading) -> None:
    present = table.numbers("absent") != 1
    for name in measures:
        gaps = np.flatnonzero(present & np.isnan(table[name]))
        if len(gaps) and name in (*COUNTS, "mx", "qx", "lx"):
            more = f" and {len(gaps) - 1:,} more" if len(gaps) > 1 else ""
            reading.warnings.append(
                f"No number for {name} {_cell_of(table.row(gaps[0]), name, reading)}{more}: read "
                "as missing, not as 0."
            )
    if "exposure" in measures:
        for at in np.flatnonzero(present & (table["exposure"] == 0) & (table["deaths"] > 0))[:1]:
            place = reading.row_name(table.row(at))
            reading.warnings.append(
                f"There are deaths but no exposure in {place}, which gives no rate."
            )


def _cell_of(row: Key, name: str, reading: _Reading) -> str:
    part = reading.parts[row["part"]]
    for block in part.layout.blocks.values():
        if name in block and min(block.values()) == row["position"]:
            return f"in {part.sheet.column(block[name]).cell_name(row['line'])}"
    return f"at age {row['age']:g} of {label(row)}"

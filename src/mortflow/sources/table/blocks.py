"""From a data set's settings to its blocks: one sheet and one layout for each table in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mortflow.config.cells import Area, area_of
from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.offices import applying
from mortflow.sources.offices.office import Office
from mortflow.sources.table.headed import headed_layout
from mortflow.sources.table.settings import BlockSettings, Settings
from mortflow.sources.tabular import cutting
from mortflow.sources.tabular.data_files import is_data_file
from mortflow.sources.tabular.framing import find_header
from mortflow.sources.tabular.grids import Grid, open_grids
from mortflow.sources.tabular.heading_labels import are_ages_across
from mortflow.sources.tabular.headings import is_header
from mortflow.sources.tabular.layout import Layout, is_intricate, layout_of
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.reading import no_table, read_sheet, several_sheets, tidied
from mortflow.sources.tabular.remedies import left_to_inspect, quoted
from mortflow.sources.tabular.sheet import Sheet


@dataclass(frozen=True)
class Part:
    settings: Settings
    """The data set's, with the block's own and those of its office."""
    sheet: Sheet
    layout: Layout
    office: Office | None


def block_settings(settings: Settings) -> list[Settings]:
    """The settings of each file and range."""
    each = [_overridden(settings, block) for block in settings.blocks] or [settings]
    if settings.exposure_file is not None:
        each = [_half(block, "deaths") for block in each]
        each.append(_half(settings, "exposure").model_copy(update={"path": settings.exposure_file}))
    return [
        block.model_copy(update={"cells": cells})
        for block in each
        for cells in (block.cells.split(",") if block.cells else [None])
    ]


def blocks_of(settings: Settings, seen: list[Sheet], held: Sheet | None = None) -> Iterator[Part]:
    """`seen` gains each sheet as soon as it is cut out, so that a refusal can be looked into.

    A sheet that is `held` in memory stands for the file.
    """
    each = block_settings(settings)
    alone = len({(block.path, block.sheet, str(block.where)) for block in each}) == 1
    alone &= len(settings.blocks) < 2
    for own in each:
        office = None if held or own.places_table() else applying.office_of(own.path)
        for sheet, full in [(tidied(held, own), own)] if held else _sheets(own, office):
            seen.append(sheet)
            find = headed_layout if full.has_headings() else layout_of
            try:
                layout = find(sheet, full, alone=alone)
            except MortflowError as error:
                if own.places_table() or own.has_headings() or not is_intricate(sheet):
                    raise
                raise left_to_inspect(error) from None
            yield Part(full, sheet, layout, office)


def _overridden(settings: Settings, block: BlockSettings) -> Settings:
    changes: dict[str, Any] = {}
    for name, value in block:
        if name == "constants":
            changes[name] = settings.constants.model_copy(
                update=value.model_dump(exclude_none=True)
            )
        elif isinstance(value, dict):
            changes[name] = getattr(settings, name) | value
        elif value is not None:
            changes[name] = value
    return settings.model_copy(update=changes)


def _half(settings: Settings, measure: str) -> Settings:
    """The settings of the file of deaths, or of that of exposure."""
    others = {"exposure", "alive"} if measure == "deaths" else {"deaths"}
    columns = {role: name for role, name in settings.columns.items() if role not in others}
    january = measure == "exposure" and settings.values == "january_population"
    values = settings.values if january else measure
    return settings.model_copy(update={"columns": columns, "values": values})


def _sheets(settings: Settings, office: Office | None) -> Iterator[tuple[Sheet, Settings]]:
    if office is not None:
        for own in applying.office_sheets(office, settings):
            yield applying.declared(office, own, _with_usable_where(settings, own))
        return

    def recognised(names: list[str]) -> bool:
        if settings.across == "age":
            return are_ages_across(names)
        return is_header(names, settings.columns)

    stacks = any(sign in (settings.sheet or "") for sign in "*?")
    if not (stacks or settings.has_headings()) or is_data_file(files.head(settings.path)):
        usable = settings
        if settings.where and settings.exposure_file == settings.path:
            top = read_sheet(settings.path, recognised, settings, top_only=True)
            usable = _with_usable_where(settings, top)
        yield read_sheet(settings.path, recognised, usable), usable
        return
    grids = open_grids(settings.path, settings.sheet, settings.encoding)
    area = area_of(settings.cells) if settings.cells else None
    names_row = _names_row(settings, area)
    found = [grid for grid in grids if cutting.cut(grid, area or Area(), names_row, top_only=True)]
    if not found:
        raise no_table(str(settings.path))
    if len(found) > 1 and not stacks and "sheet" not in settings.headings.values():
        raise several_sheets([grid.name for grid in found], str(settings.path))
    for grid in found:
        if sheet := cutting.cut(grid, area or Area(), names_row):
            _note_skipped(sheet, [other for other in grids if other not in found] if stacks else [])
            usable = _with_usable_where(settings, sheet)
            yield tidied(sheet, usable), usable


def _names_row(settings: Settings, area: Area | None) -> cutting.NamesRow:
    """As for any declared table, but never above a row that is declared to be a heading."""
    usual = cutting.names_by(
        lambda names: is_header(names, settings.columns), settings.columns, area
    )
    lowest = max((row for row in settings.headings.values() if isinstance(row, int)), default=0)

    def find(top: cutting.Top) -> int | None:
        declared = max((at for at, (line, _) in enumerate(top) if line <= lowest), default=None)
        if "age" in settings.headings and declared is not None:
            return declared
        if settings.across == "age":
            return next((at for at, (_, cells) in enumerate(top) if are_ages_across(cells)), None)
        found = usual(top)
        if found is None and settings.sheet is None and (header := find_header(top, _never)):
            found = [line for line, _ in top].index(header.line)
        if found is None or declared is None:
            return found
        return max(found, declared)

    return find


def _never(_: list[str]) -> bool:
    return False


def _note_skipped(sheet: Sheet, skipped: list[Grid]) -> None:
    if skipped:
        sheet.notes.append(f"Sheets with no such table: {quoted([grid.name for grid in skipped])}.")


def _with_usable_where(settings: Settings, sheet: Sheet) -> Settings:
    """A file of exposure lacks some columns by which deaths are chosen, such as the cause."""
    if settings.exposure_file != settings.path:
        return settings
    names = set(map(normal, sheet.names))
    where = {name: values for name, values in settings.where.items() if normal(name) in names}
    return settings.model_copy(update={"where": where})

"""From a file of any accepted form to a sheet: its column names and its rows of data."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from mortflow.config.cells import Area, area_of
from mortflow.config.tabular import TabularSettings
from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.tabular import cutting, delimited
from mortflow.sources.tabular.aligned import realigned
from mortflow.sources.tabular.data_files import data_file_sheet, is_data_file
from mortflow.sources.tabular.framing import Header, IsHeader, find_header, repeats_names, trim
from mortflow.sources.tabular.grid import Row, grid_of, refuse_too_many
from mortflow.sources.tabular.grids import encoding_warnings, grids_of, top_of_text
from mortflow.sources.tabular.remedies import left_to_inspect, quoted, setting
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.workbooks import is_workbook


def read_sheet(
    path: Path,
    is_header: IsHeader,
    settings: TabularSettings | None = None,
    *,
    member: str | None = None,
    top_only: bool = False,
) -> Sheet:
    """The table in a file. `is_header` says whether a row of texts holds its column names.

    If it accepts no row, the likeliest is taken, so that the caller can say which name is missing.
    With `top_only`, only the names are of use.
    """
    settings = settings or TabularSettings(source="table", path=path)
    content, place = files.read_bytes(path, member), files.place_of(path, member)
    if settings.cells and "," in settings.cells:
        cause = "several ranges of cells can be stacked only for a table by age."
        raise MortflowError(cause, place=place, remedy="Give one range.")
    area = area_of(settings.cells) if settings.cells else None
    if is_data_file(content):
        sheet = data_file_sheet(content, place, settings.sheet, settings.encoding)
        sheet = cutting.cut_data_file(sheet, area) if area else sheet
    elif declared := _declared(content, place, is_header, settings, area, top_only):
        return declared if top_only else tidied(declared, settings)
    elif is_workbook(content):
        sheet = _from_workbook(content, place, is_header, settings.sheet, top_only)
    elif settings.sheet is not None:
        raise MortflowError("a sheet was named, but this is not a workbook.", place=place)
    else:
        sheet = _from_text(content, place, is_header, settings.encoding, top_only)
    if not any(sheet.names):
        raise no_table(place)
    return sheet if top_only else tidied(sheet, settings)


def tidied(sheet: Sheet, settings: TabularSettings, *, find_footer: bool = True) -> Sheet:
    """The sheet with only its rows of data, and with what the settings say of its cells."""
    sheet.decimal = sheet.decimal or settings.decimal
    sheet.sex_codes = settings.sex_codes
    if sheet.heading_rows and len(sheet.cells):
        cutting.drop_footer(sheet)
    cutting.keep_rows(sheet, settings.where, merged_cells=settings.source == "table")
    trim(sheet, find_footer=find_footer)
    return sheet


def several_sheets(names: list[str], place: str) -> MortflowError:
    return MortflowError(
        f"several sheets hold a table: {quoted(names)}.",
        place=place,
        remedy=f"To choose one, {setting('sheet', names[0])}.",
    )


def _declared(
    content: bytes,
    place: str,
    is_header: IsHeader,
    settings: TabularSettings,
    area: Area | None,
    top_only: bool,
) -> Sheet | None:
    """The table, if a range or the letter of its ages says where it is."""
    if area is None and cutting.lettered_anchor(settings.columns, []) is None:
        return None
    grids = grids_of(content, place, settings.sheet, settings.encoding)
    if area is None and all(
        cutting.lettered_anchor(settings.columns, grid.top) is None for grid in grids
    ):
        return None
    names_row = cutting.names_by(is_header, settings.columns, area)
    found = [grid for grid in grids if cutting.cut(grid, area or Area(), names_row, top_only=True)]
    if len(found) > 1:
        raise several_sheets([grid.name for grid in found], place)
    if not found and area is not None:
        raise MortflowError(f"the cells {settings.cells} are empty.", place=place)
    return cutting.cut(found[0], area or Area(), names_row, top_only=top_only) if found else None


def _from_text(
    content: bytes, place: str, is_header: IsHeader, encoding: str | None, top_only: bool
) -> Sheet:
    text = files.decode(content, place, encoding)
    refuse_too_many(text.count("\n"), 1, place)
    headers: dict[str, Header] = {}
    for separator in delimited.separators_of(text):
        header = find_header(top_of_text(text, separator, place), is_header)
        if header and (header.recognised or header.agreement > 0):
            headers[separator] = header
    if not headers:
        raise no_table(place)
    if any(_merit(header, mark)[1] for mark, header in headers.items()):
        # Spaces may part a row of long names into words that pass for a header.
        headers = {
            mark: header
            for mark, header in headers.items()
            if mark.strip(" ") or header.agreement > 0.5
        }
    separator = max(headers, key=lambda mark: _merit(headers[mark], mark))
    chosen = headers[separator]
    cells = _below(chosen, (), place) if top_only else _body(text, separator, chosen, place)
    sheet = Sheet(place, chosen.names, cells, "text", separator, chosen.above, chosen.title)
    sheet.warnings += encoding_warnings(content, encoding)
    return sheet


def _body(text: str, separator: str, header: Header, place: str) -> pd.DataFrame:
    regular = delimited.regular_grid(text, separator, header.line, len(header.names), place)
    if regular is not None:
        return regular
    rows = delimited.split(text, separator, place)
    if header.agreement == 0 and '\n"1"' + separator in text:  # R numbers rows, under no name
        rows = ((line, cells[1:]) for line, cells in rows)
    elif separator in (delimited.GAPS, delimited.WIDE_GAPS):
        rows = realigned(rows, text, header.line, separator)
    return _below(header, rows, place)


def _merit(header: Header, separator: str) -> tuple[bool, bool, float]:
    """A true separator beats spaces, which also part the words of names and labels."""
    fits = header.agreement > 0.5 and separator not in (delimited.GAPS, delimited.WIDE_GAPS)
    return header.recognised, fits, header.agreement


def _from_workbook(
    content: bytes, place: str, is_header: IsHeader, wanted: str | None, top_only: bool
) -> Sheet:
    found = [
        (grid, header)
        for grid in grids_of(content, place, wanted, None)
        if (header := find_header(grid.top, is_header))
    ]
    found = [(grid, header) for grid, header in found if header.recognised] or found
    if not found:
        raise no_table(place)
    if len(found) > 1:
        error = several_sheets([grid.name for grid, _ in found], place)
        first = found[0][1]
        raise (
            error if first.recognised and not repeats_names(first.names) else left_to_inspect(error)
        )
    grid, chosen = found[0]
    cells = _below(chosen, () if top_only else grid.rows(), grid.place)
    return Sheet(grid.place, chosen.names, cells, "workbook", "", chosen.above, chosen.title)


def _below(header: Header, rows: Iterable[Row], place: str) -> pd.DataFrame:
    cells = grid_of((row for row in rows if row[0] > header.line), place)
    return cells.reindex(columns=range(max(len(header.names), cells.shape[1]))).astype("str")


def no_table(place: str) -> MortflowError:
    return MortflowError(
        "no table with a row of column names was found.",
        place=place,
        remedy='Put the names above the numbers, such as "age,deaths,exposure".',
    )

"""From a file of any accepted form to a sheet: its column names and its rows of data."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import pandas as pd

from mortflow.config.tabular import TabularSettings
from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.tabular import delimited
from mortflow.sources.tabular.aligned import realigned
from mortflow.sources.tabular.data_files import data_file_sheet, is_data_file
from mortflow.sources.tabular.framing import Header, IsHeader, find_header, trim
from mortflow.sources.tabular.grid import HEADER_WITHIN, Row, grid_of, refuse_too_many
from mortflow.sources.tabular.remedies import quoted, setting, shortened
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.workbooks import is_workbook, worksheets
from mortflow.suggestions import suggest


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
    if is_workbook(content):
        sheet = _from_workbook(content, place, is_header, settings.sheet, top_only)
    elif is_data_file(content):
        sheet = data_file_sheet(content, place, settings.sheet, settings.encoding)
    elif settings.sheet is not None:
        raise MortflowError("a sheet was named, but this is not a workbook.", place=place)
    else:
        sheet = _from_text(content, place, is_header, settings.encoding, top_only)
    sheet.decimal = sheet.decimal or settings.decimal
    sheet.sex_codes = settings.sex_codes
    if not any(sheet.names):
        raise _no_table(place)
    if not top_only:
        trim(sheet)
    return sheet


def _from_text(
    content: bytes, place: str, is_header: IsHeader, encoding: str | None, top_only: bool
) -> Sheet:
    text = files.decode(content, place, encoding)
    refuse_too_many(text.count("\n"), 1, place)
    headers: dict[str, Header] = {}
    for separator in delimited.separators_of(text):
        header = find_header(_top_of_text(text, separator, place), is_header)
        if header and (header.recognised or header.agreement > 0):
            headers[separator] = header
    if not headers:
        raise _no_table(place)
    separator = max(headers, key=lambda mark: _merit(headers[mark], mark))
    chosen = headers[separator]
    cells = _below(chosen, (), place) if top_only else _body(text, separator, chosen, place)
    sheet = Sheet(place, chosen.names, cells, "text", separator, chosen.above, chosen.title)
    if encoding is None and files.encoding_of(content) == "cp1252":
        sheet.warnings.append(
            "The file is not Unicode throughout, and was read as Windows-1252. If names look "
            f"wrong, {setting('encoding', 'NAME')}."
        )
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


def _top_of_text(text: str, separator: str, place: str) -> list[Row]:
    """A fault may come of trying the wrong separator. With the right one it is met again."""
    rows: list[Row] = []
    try:
        for row in islice(delimited.split(text, separator, place), HEADER_WITHIN):
            refuse_too_many(1, len(row[1]), place)
            rows.append(row)
    except MortflowError:
        if not rows and separator in ",;\t":
            raise
    return rows


def _from_workbook(
    content: bytes, place: str, is_header: IsHeader, wanted: str | None, top_only: bool
) -> Sheet:
    sheets = worksheets(content, place)
    if wanted is not None:
        if wanted not in sheets:
            cause = f'there is no visible sheet "{wanted}".'
            raise MortflowError(cause, place=place, remedy=suggest(wanted, sheets))
        sheets = {wanted: sheets[wanted]}
    headers = {
        name: header
        for name, rows in sheets.items()
        if (header := find_header(list(islice(rows(), HEADER_WITHIN)), is_header))
    }
    names = [name for name, header in headers.items() if header.recognised] or list(headers)
    if not names:
        raise _no_table(place)
    if len(names) > 1:
        raise MortflowError(
            f"several sheets hold a table: {quoted(names)}.",
            place=place,
            remedy=f"To choose one, {setting('sheet', names[0])}.",
        )
    place = f'{place}, sheet "{shortened(names[0])}"'
    chosen = headers[names[0]]
    cells = _below(chosen, () if top_only else sheets[names[0]](), place)
    return Sheet(place, chosen.names, cells, "workbook", above=chosen.above, title=chosen.title)


def _below(header: Header, rows: Iterable[Row], place: str) -> pd.DataFrame:
    cells = grid_of((row for row in rows if row[0] > header.line), place)
    return cells.reindex(columns=range(max(len(header.names), cells.shape[1]))).astype("str")


def _no_table(place: str) -> MortflowError:
    return MortflowError(
        "no table with a row of column names was found.",
        place=place,
        remedy='Put the names above the numbers, such as "age,deaths,exposure".',
    )

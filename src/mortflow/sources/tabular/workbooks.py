"""The sheets of a workbook, Excel's or OpenDocument, as rows of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from mortflow.sources.files import failure_reported, refuse_oversized
from mortflow.sources.tabular.grid import Row, refuse_too_many

_OLD, _NEW = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")

_Sheets = dict[str, Callable[[], Iterable[Any]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_OLD, _NEW))


def worksheets(content: bytes, place: str) -> dict[str, Callable[[], Iterator[Row]]]:
    """For each visible sheet, a function that gives its rows. Formulas give their saved values."""
    with _failure_reported(place):
        found = _old_sheets(content) if content.startswith(_OLD) else _zipped(content, place)
    return {name: partial(_rows, values, place) for name, values in found.items()}


def _zipped(content: bytes, place: str) -> _Sheets:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        refuse_oversized(archive, len(content), place)
        open_document = "content.xml" in archive.namelist()
    return _open_document_sheets(content, place) if open_document else _new_sheets(content)


def _open_document_sheets(content: bytes, place: str) -> _Sheets:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def values(name: str) -> Iterable[Any]:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        refuse_too_many(last_row + 1, last_column + 1, place)
        return sheet.to_python(skip_empty_area=False)

    shown = (sheet for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible)
    return {sheet.name: partial(values, sheet.name) for sheet in shown}


def _new_sheets(content: bytes) -> _Sheets:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare a wrong size, which would cut rows off
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in sheets}


def _old_sheets(content: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return cell.value

    def values(sheet: Any) -> Iterable[Any]:
        return (map(value, row) for row in sheet.get_rows())

    return {sheet.name: partial(values, sheet) for sheet in book.sheets() if not sheet.visibility}


def _rows(values: Callable[[], Iterable[Any]], place: str) -> Iterator[Row]:
    with _failure_reported(place):
        rows = iter(values())
    number = 0
    while True:
        with _failure_reported(place):
            row = next(rows, None)
            if row is None:
                return
            cells = [_text(value) for value in row]
        number += 1
        refuse_too_many(number, 1, place)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal shows that the point of a true number does not mark thousands.
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return "" if value is None else str(value)


def _failure_reported(place: str) -> AbstractContextManager[None]:
    return failure_reported(
        "this is not an Excel or OpenDocument workbook, or it is damaged or has a password.",
        place,
        "Open it and save it again as .xlsx or as CSV.",
    )

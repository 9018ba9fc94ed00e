"""Life tables as an Excel workbook: a sheet of rates, and one that describes them."""

import io
import math
import re
import zipfile
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from mortflow.errors import MortflowError
from mortflow.tables.dataset import About
from mortflow.tables.exports.description import ABOUT_SHEET, MAKER, description, one_line
from mortflow.tables.schedules import KEYS

_MOST_ROWS = 2**20 - 1
_FORMATS = dict.fromkeys(("lx", "dx", "Lx", "Tx"), "#,##0.0")
_FORMATS |= dict.fromkeys((*KEYS, "age", "width"), "General")
_RATES = re.compile(r"[mq]x.*|.*_[mq]x|insurance.*")
_WIDEST = 40
_TIME_STAMP = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")


def workbook(table: pd.DataFrame, about: About, place: str) -> bytes:
    if len(table) > _MOST_ROWS:
        cause = f"the tables have {len(table):,} rows, but a sheet holds {_MOST_ROWS:,}."
        raise MortflowError(cause, place=place, remedy="Choose fewer populations or years.")
    book = Workbook(write_only=True)
    book.properties.creator = MAKER
    _fill_rates(book.create_sheet("Life tables"), table)
    _fill_description(book.create_sheet(ABOUT_SHEET), about)
    saved = io.BytesIO()
    book.save(saved)
    return _without_times(saved)


def _fill_rates(sheet: Any, table: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for number, (name, values) in enumerate(table.items(), 1):
        texts = [name, *([] if pd.api.types.is_numeric_dtype(values) else values.unique())]
        width = min(max(9, *(len(str(text)) for text in texts)), _WIDEST)
        sheet.column_dimensions[get_column_letter(number)].width = width + 2
    sheet.append([_text(sheet, str(name), bold=True) for name in table])
    formats = [
        _FORMATS.get(name, "0.000000" if _RATES.fullmatch(name) else "0.000")
        for name in map(str, table)
    ]
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, *each) for each in zip(row, formats, strict=True)])


def _fill_description(sheet: Any, about: About) -> None:
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 12, 100
    for heading, text in description(about):
        cells = [_text(sheet, heading, bold=True), _text(sheet, text)]
        for cell in cells:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.append(cells)


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, str) or math.isinf(value):
        return _text(sheet, str(value))
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _text(sheet: Any, text: str, *, bold: bool = False) -> Any:
    """A cell that is text whatever it starts with, and stays so when it is edited."""
    cell: Any = WriteOnlyCell(sheet, one_line(text))
    cell.data_type, cell.quotePrefix = "s", True
    if bold:
        cell.font = Font(name="Calibri", size=11, bold=True)
    return cell


def _without_times(saved: io.BytesIO) -> bytes:
    result = io.BytesIO()
    with zipfile.ZipFile(saved) as dated, zipfile.ZipFile(result, "w") as plain:
        for name in dated.namelist():
            content, entry = dated.read(name), zipfile.ZipInfo(name)
            entry.create_system = 0  # or it would tell Windows from other systems
            if name == "docProps/core.xml":
                content = _TIME_STAMP.sub(b"", content)
            plain.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return result.getvalue()

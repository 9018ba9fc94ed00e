"""Recognise an office's file, and turn what is known of its format into a declared layout."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.config.cells import Area
from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.offices.catalogue import OFFICES
from mortflow.sources.offices.office import Office
from mortflow.sources.table.finding import first_age_column, where_given
from mortflow.sources.table.settings import Constants, Settings
from mortflow.sources.tabular import cutting
from mortflow.sources.tabular.grids import open_grids
from mortflow.sources.tabular.reading import tidied
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.workbooks import is_workbook

_SHEETS_TRIED, _ROWS_TRIED, _LONGEST_LINE = 10, 40, 1500


def office_of(path: Path) -> Office | None:
    """The office whose signature the file bears."""
    with suppress(MortflowError):  # the reader meets the fault again, with the user's settings
        for text in _starts(path):
            lines = (line[:_LONGEST_LINE] for line in text.replace('"', "").split("\n"))
            start = re.sub(" ?[,;|\t] ?", "\t", "\n".join(lines))
            for office in OFFICES:
                if all(re.search(pattern, start) for pattern in office.signature):
                    return office
    return None


def office_sheets(office: Office, settings: Settings) -> Iterator[Sheet]:
    """Every sheet that holds the office's table."""
    grids = open_grids(settings.path, settings.sheet, settings.encoding)
    sheets = (cutting.cut(grid, Area(), partial(_names_row, office)) for grid in grids)
    found = [sheet for sheet in sheets if sheet is not None]
    if not found:
        cause = f'this looks like "{office.title}", but its table was not found.'
        raise MortflowError(cause, place=str(settings.path))
    for sheet in found:
        if office.last_column in sheet.names:
            width = len(sheet.names) - sheet.names[::-1].index(office.last_column)
            sheet.names, sheet.cells = sheet.names[:width], sheet.cells.iloc[:, :width]
        if office.joins_labels:
            _split_labels(sheet)
        yield sheet


def declared(office: Office, sheet: Sheet, settings: Settings) -> tuple[Sheet, Settings]:
    """The tidied sheet, and the settings that declare its layout. The user's own come first."""
    for pattern, (cause, remedy) in office.refusals.items():
        if re.search(pattern, "\t".join(sheet.names) + "\t"):
            raise MortflowError(cause, place=sheet.place, remedy=remedy)
    if office.footer:
        below = sheet.cells[0].str.fullmatch(office.footer, na=False).cummax()
        cutting.start_footer(sheet, sheet.cells.index[below].tolist())
    tidied(sheet, settings, find_footer=office.footer is None)
    parts = _parts(office, sheet)
    _clean(office, sheet, parts)
    text = surrounding_text(sheet)
    words = [word for word in office.codes.get("value", {}) if sheet.cells.eq(word).any(axis=None)]
    searched = "\n".join([text, "\t".join(sheet.names), *words, *_years(sheet)])
    sheet.warnings += [said for sign, said in office.cautions.items() if re.search(sign, searched)]
    sheet.title = ""  # its "per 100,000" is about a column that is not used
    summed = bool(parts.pop("parts", None))
    parts.pop("unused", None)
    if office.names_row is None:
        parts["age"] = [first_age_column(sheet)]
    headings = {}
    for role in (role for role in office.headings if role not in parts):
        where = where_given(sheet, role, parts)
        if isinstance(where, list):
            parts[role] = where
        elif where is not None:
            headings[role] = where
    columns = {role: "+".join(_letter(sheet, at) for at in parts[role]) for role in parts}
    changes: dict[str, Any] = {
        "columns": columns,
        "headings": headings,
        "constants": _constants(office, text, {*columns, *headings}, settings.constants),
        "codes": {
            role: office.codes.get(role, {}) | settings.codes.get(role, {})
            for role in [*office.codes, *settings.codes]
        },
        "sum_repeats": settings.sum_repeats or summed,
    }
    if office.counts_in_january and settings.values == "exposure":
        changes["values"] = "january_population"
    return sheet, settings.model_copy(update=changes)


def surrounding_text(sheet: Sheet) -> str:
    above = (", ".join(filter(None, cells)) for cells in sheet.heading_rows.values())
    return "\n".join([*above, sheet.footer])


def _starts(path: Path) -> Iterator[str]:
    if not is_workbook(files.head(path, size=8)):
        yield files.head_text(path)
        return
    for grid in open_grids(path)[:_SHEETS_TRIED]:
        yield "\n".join("\t".join(cells) for _, cells in grid.top[:_ROWS_TRIED])


def _names_row(office: Office, top: cutting.Top) -> int | None:
    if office.names_row is None:
        found = (cutting.above_first_age(top, position, labelled=True) for position in range(4))
        return next((index for index in found if index is not None), None)
    rows = ("\t".join(cells)[:_LONGEST_LINE] for _, cells in top)
    return next((at for at, row in enumerate(rows) if re.search(office.names_row, row)), None)


def _split_labels(sheet: Sheet) -> None:
    """Give each of the first column's labels a column. A spreadsheet may have done so already."""
    names = sheet.names[0].split(",")
    labels = sheet.cells[0].fillna("").str.split(",", expand=True)
    if len(sheet.cells) and (wrong := labels.notna().sum(axis=1) != len(names)).any():
        cause = f"the first cell does not hold the {len(names)} labels that its heading names."
        raise MortflowError(cause, place=sheet.locate(wrong.idxmax()))
    cells = pd.concat([labels.reindex(columns=range(len(names))), sheet.cells.iloc[:, 1:]], axis=1)
    sheet.cells = cells.set_axis(range(cells.shape[1]), axis=1).astype("str")
    sheet.names = [name.partition("\\")[0].strip() for name in [*names, *sheet.names[1:]]]
    sheet.heading_rows = {max(sheet.heading_rows): sheet.names}


def _parts(office: Office, sheet: Sheet) -> dict[str, list[int]]:
    parts = defaultdict(list)
    for position, name in enumerate(sheet.names):
        for role, pattern in office.columns.items():
            if re.fullmatch(pattern, name):
                parts[role].append(position)
                break
    return dict(parts)


def _clean(office: Office, sheet: Sheet, parts: dict[str, list[int]]) -> None:
    cells = sheet.cells = sheet.cells.copy()
    if office.flags_values:
        for at in (at for at, name in enumerate(sheet.names) if name[:1].isdigit()):
            cells[at] = cells[at].str.replace(
                r"^([\d.,]+|:) *(?:@?[a-zA-Z] *)+$", r"\1", regex=True
            )
    if office.code_column and len(parts.get("population", ())) == 1:
        name, code = cells[parts["population"][0]], cells[sheet.names.index(office.code_column)]
        shared = code.groupby(name).transform("nunique") > 1
        cells[parts["population"][0]] = name.mask(shared, name + " (" + code + ")")
    if office.total_mark:
        marked = cells[sheet.names.index(office.total_mark[0])] == office.total_mark[1]
        for at in parts.get("parts", ()):
            cells[at] = cells[at].mask(marked & (cells[at] == ""), office.total_mark[1])
        keys = [at for role in ("age", "sex", "year", "population") for at in parts.get(role, ())]
        sheet.leave_out(
            cells.index[marked & (cells[keys] == "").any(axis=1)].tolist(), "as a total"
        )
        sheet.parts |= dict.fromkeys(parts.get("unused", ()), "not used")


def _years(sheet: Sheet) -> list[str]:
    return sheet.cells[sheet.names.index("Year")].unique().tolist() if "Year" in sheet.names else []


def _letter(sheet: Sheet, position: int) -> str:
    return f"{sheet.letter(position)}:{sheet.letter(position)}"


def _constants(office: Office, text: str, given: set[str], own: Constants) -> Constants:
    found = {
        key: match[1].lower() if key == "sex" else " ".join(match[1].split())
        for key, pattern in office.constants.items()
        if key not in given and (match := re.search(pattern, text, re.MULTILINE))
    }
    if not 1000 <= int(found.get("year", 2000)) < 3000:
        del found["year"]
    return Constants.model_validate(found | own.model_dump(exclude_none=True))

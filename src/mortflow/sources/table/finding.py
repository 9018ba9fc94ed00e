"""Where in a sheet a sex, a year or a measure is given, for a format that is known to give it."""

from typing import Literal

from mortflow.errors import MortflowError
from mortflow.sources.table.headed import READINGS, section_rows
from mortflow.sources.tabular.ages import interval
from mortflow.sources.tabular.heading_labels import measure_in
from mortflow.sources.tabular.keys import year_of
from mortflow.sources.tabular.names import SEX_NAMES, normal
from mortflow.sources.tabular.sheet import Sheet

_LABELS_TRIED = 300
# Whether a cell holds this and nothing else.
_ALONE = {"sex": lambda text: normal(text) in SEX_NAMES, "year": year_of, "measure": measure_in}


def first_age_column(sheet: Sheet) -> int:
    """The first with a label such as "5 years". A bare number could be any value."""
    for position in range(len(sheet.names)):
        texts = sheet.cells[position].head(_LABELS_TRIED)
        if any(interval(text) and text[-1].isalpha() for text in texts):
            return position
    raise MortflowError("no column holds ages.", place=sheet.place)


def where_given(
    sheet: Sheet, role: str, taken: dict[str, list[int]], *, among_words: bool = True
) -> list[int] | int | Literal["sheet", "sections"] | None:
    """A column left of the ages, as a list; or what `headings` would say; or None."""
    alone = _ALONE[role]
    sections = section_rows(sheet)
    for position in range(taken.get("age", [0])[0]):
        texts = [text for text in sheet.cells[position][~sections].unique().tolist() if text]
        known = [text for text in texts[:_LABELS_TRIED] if alone(text)]
        enough = len(known) > len(texts[:_LABELS_TRIED]) / 2
        if enough and not any(position in positions for positions in taken.values()):
            return [position]
    if any(alone("".join(row)) for row in sheet.cells[sections].head(_LABELS_TRIED).to_numpy()):
        return "sections"
    nearest_first = sorted(sheet.heading_rows.items(), reverse=True)
    for line, cells in nearest_first:
        if any(len(cell) > 2 and alone(cell) for cell in cells):
            return line
    if len(sheet.name) > 2 and alone(sheet.name):
        return "sheet"
    if not among_words:
        return None
    return next((line for line, cells in nearest_first if any(map(READINGS[role], cells))), None)

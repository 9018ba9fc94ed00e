"""Numbers as people write them: either decimal mark, thousands marks, and signs for "missing"."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mortflow.sources.tabular.names import MISSING
from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.sheet import Cells, Column, Flags, Sheet

_MARKS = {"point": ".", "comma": ","}
_OTHER = {"point": "comma", "comma": "point"}
# Not Unicode's own folding, which would turn the footnote mark in 12¹ into a digit.
_TO_ASCII = str.maketrans(
    "０１２３４５６７８９．，＋－−’\u00a0\u2009\u202f",  # noqa: RUF001
    "0123456789.,+--'   ",
)
_SAMPLE = 1000
_PLAIN = r"^(-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9][0-9]?[0-9]?)?)?$"
_MAY_BE_THOUSANDS = r"^-?[0-9]+\.[0-9][0-9][0-9](e|$)"


def _pattern(decimal: str) -> str:
    mark, group = _MARKS[decimal], _MARKS[_OTHER[decimal]]
    grouped = rf"[1-9][0-9]{{0,2}}([{group} '][0-9]{{3}})+"
    if decimal == "point":
        grouped += "|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    return rf"[+-]?(([0-9]+|{grouped})([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][+-]?[0-9]{{1,3}})?"


_PATTERNS = {decimal: _pattern(decimal) for decimal in _MARKS}


def numbers(column: Column, *, small: bool = False) -> "pd.Series[float]":
    """The cells as floats, with NaN for a missing one.

    `small` says that values of a thousand or more make no sense, so that 1.234 is not ambiguous.
    """
    cells = pa.array(column.cells.array)
    if not _are_plain(cells, column.sheet.decimal):
        cells = _made_plain(column, small)
    given = pc.if_else(pc.binary_length(cells).cast(pa.bool_()), cells, pa.scalar(None, cells.type))
    floats = given.cast(pa.float64()).to_numpy(zero_copy_only=False)
    values = pd.Series(floats, column.cells.index)
    if (np.abs(floats) > 1e15).any():
        column.refuse(values.abs() > 1e15, "is too large.")
    return values


def _are_plain(cells: pa.Array, decimal: str | None) -> bool:
    """Whether all are empty or as a program writes numbers, and can be read in only one way."""
    if decimal == "comma" or cells.null_count:
        return False
    if not pc.all(pc.match_substring_regex(cells, _PLAIN)).as_py():
        return False
    return (
        decimal == "point" or not pc.any(pc.match_substring_regex(cells, _MAY_BE_THOUSANDS)).as_py()
    )


def _made_plain(column: Column, small: bool) -> pa.Array:
    texts = _in_ascii(column.cells)
    fits = _fitting(texts)
    readable = fits["point"] | fits["comma"]
    unknown = ~texts[~readable].str.lower().isin(MISSING)
    column.refuse(unknown, "is not a number.", "Correct it, or leave the cell empty if unknown.")
    stored = _stored_as_numbers(column.sheet, texts, fits)
    fits = {decimal: fit & ~stored for decimal, fit in fits.items()}
    decimal = column.sheet.decimal or _decimal_mark(column, texts, fits, small)
    remedy = "Write all numbers in one way."
    if (fits[_OTHER[decimal]] | stored | ~readable).all():
        remedy = f"For a decimal {_OTHER[decimal]}, {setting('decimal', _OTHER[decimal])}."
    column.refuse(
        readable & ~stored & ~fits[decimal],
        f"is not a number with a decimal {decimal}, as the others are taken to be.",
        remedy,
    )
    digits = texts.where(readable).str.replace(f"[{_MARKS[_OTHER[decimal]]} '+]", "", regex=True)
    return pa.array(digits.mask(stored, texts).str.replace(",", "."))


def _in_ascii(texts: Cells) -> Cells:
    foreign = ~texts.str.isascii()
    return texts.mask(foreign, texts[foreign].str.translate(_TO_ASCII)) if foreign.any() else texts


def _fitting(texts: Cells) -> dict[str, Flags]:
    return {decimal: texts.str.fullmatch(pattern) for decimal, pattern in _PATTERNS.items()}


def _stored_as_numbers(sheet: Sheet, texts: Cells, fits: dict[str, Flags]) -> Flags:
    """A workbook's true numbers come with a point, which says nothing about its text cells."""
    if sheet.form != "workbook":
        return pd.Series(False, index=texts.index)
    return fits["point"] & ~fits["comma"] & ~texts.str.contains("[, ']")


def _proofs(fits: dict[str, Flags]) -> dict[str, int]:
    """How many cells can be read with only this decimal mark."""
    return {decimal: int((fits[decimal] & ~fits[_OTHER[decimal]]).sum()) for decimal in _MARKS}


def _decimal_mark(column: Column, texts: Cells, fits: dict[str, Flags], small: bool) -> str:
    proofs = _proofs(fits)
    if any(proofs.values()):
        return max(proofs, key=lambda decimal: proofs[decimal])
    doubtful = fits["point"] & texts.str.contains("[.,]")
    if not doubtful.any():
        return "point"
    example = texts[doubtful].iloc[0]
    seen = "point" if "." in example else "comma"
    if small:
        return seen
    if shown := _shown_elsewhere(column.sheet):
        return shown
    # Commas between cells rule out the decimal comma, unless 1.234 stands among whole numbers.
    among_whole = seen == "point" and (fits["point"] & ~doubtful).any()
    if column.sheet.separator != "," or among_whole:
        column.refuse(
            doubtful,
            f"may have a decimal {seen} or a thousands {seen}; nothing in the file shows which.",
            f"For decimals, {setting('decimal', seen)}. "
            f"For thousands, {setting('decimal', _OTHER[seen])}.",
        )
    column.sheet.notes.append(
        f'In column "{column.name}", {example} was read as {example.replace(",", "")}, with a '
        f"{'decimal point' if seen == 'point' else 'thousands comma'}. "
        f"If that is wrong, {setting('decimal', 'comma')}."
    )
    return "point"


def _shown_elsewhere(sheet: Sheet) -> str | None:
    sample = sheet.cells.head(_SAMPLE)
    texts = pd.concat([sample[position] for position in sample], ignore_index=True)
    fits = _fitting(_in_ascii(texts))
    fits["point"] &= ~_stored_as_numbers(sheet, texts, fits)
    shown = [decimal for decimal, count in _proofs(fits).items() if count]
    return shown[0] if len(shown) == 1 else None

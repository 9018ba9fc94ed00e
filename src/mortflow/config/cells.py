"""Ranges of cells, as a spreadsheet writes them."""

import re
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator

_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,8})?(?::([A-Z]{1,3})([0-9]{1,8})?)?")


class Area(NamedTuple):
    """Columns count from 0 and rows from 1. Both ends are included, and None is no end."""

    left: int = 0
    top: int = 1
    right: int | None = None
    bottom: int | None = None

    def holds_row(self, line: int) -> bool:
        return self.top <= line and (self.bottom is None or line <= self.bottom)

    @property
    def columns(self) -> slice:
        return slice(self.left, None if self.right is None else self.right + 1)


def letters(position: int) -> str:
    """A column's name: A for 0, AA for 26."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def column_number(name: str) -> int:
    """The inverse of `letters`."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name[::-1])) - 1


def area_of(text: str) -> Area:
    """Read A6:F107; A6:F, to the last row; A6, to the last row and column; or B:F."""
    match = _RANGE.fullmatch(text.replace("$", "").strip().upper())
    if not match:
        raise ValueError(f'"{text}" is not a range of cells; write it as A6:F107, A6:F or A6')
    left, top, right, bottom = match.groups()
    area = Area(
        column_number(left),
        int(top or 1),
        column_number(right) if right else None,
        int(bottom) if bottom else None,
    )
    if not area.holds_row(area.top) or (area.right is not None and area.right < area.left):
        raise ValueError(f"the range {text} runs backwards; start it at the top left")
    return area


def _joined(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else value


def _checked(text: str) -> str:
    for part in text.split(","):
        area_of(part)
    return text


Ranges = Annotated[str, BeforeValidator(_joined), AfterValidator(_checked)]
"""One range, or several parted by commas."""

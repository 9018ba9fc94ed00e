"""A table of text cells that remembers where each came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from mortflow.arrays import Indices
from mortflow.config.cells import letters
from mortflow.errors import MortflowError
from mortflow.sources.tabular.remedies import shortened

Cells: TypeAlias = "pd.Series[str]"
Flags: TypeAlias = "pd.Series[bool]"


@dataclass
class Sheet:
    place: str
    names: list[str]
    cells: pd.DataFrame
    """Trimmed text. Columns are numbered as `names` is, and rows by their line in the file."""
    form: Literal["text", "workbook", "parquet"] = "text"
    separator: str = ""
    above: list[str] = field(default_factory=list)
    """The heading over each name, where the header has two rows."""
    title: str = ""
    """The text above the header."""
    first_column: int = 0
    """The columns of the file that lie left of the table."""
    name: str = ""
    """That of a worksheet."""
    heading_rows: Mapping[int, list[str]] = field(default_factory=dict)
    """Of a declared table, the file's whole rows down to that of the names, by line."""
    footer: str = ""
    """Of a declared table, the text below it."""
    parts: dict[int, str] = field(default_factory=dict)
    """What each column has been taken for so far, in words."""
    decimal: str | None = None
    sex_codes: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What reading has left out or decided so far. Parsers add to this and to `warnings`."""
    warnings: list[str] = field(default_factory=list)
    periods: set[str] = field(default_factory=set)
    """The labels read as years that may name runs of years."""

    def column(self, position: int) -> "Column":
        return Column(self, position, self.cells[position])

    def letter(self, position: int) -> str:
        return letters(self.first_column + position)

    def reference(self, position: int) -> str:
        """How `columns` can name a column: by its name if that serves, or else by its letter."""
        name, letter = self.names[position], self.letter(position)
        if name and self.names.count(name) == 1 and shortened(name) == name and "=" not in name:
            return name
        return f"{letter}:{letter}" if letter in map(str.upper, self.names) else letter

    def row_name(self, line: Any) -> str:
        return f"{'line' if self.form == 'text' else 'row'} {line}"

    def locate(self, line: Any) -> str:
        return f"{self.place}, {self.row_name(line)}"

    def leave_out(self, lines: Sequence[int], reason: str, *, warn: bool = False) -> None:
        """Drop rows and say so; `reason` follows "Left out"."""
        if len(lines):
            more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
            sentence = f"Left out {reason}: {self.row_name(lines[0])}{more}."
            (self.warnings if warn else self.notes).append(sentence)
            self.cells = self.cells.drop(index=list(lines))


@dataclass(frozen=True)
class Column:
    sheet: Sheet
    position: int
    cells: Cells

    @property
    def name(self) -> str:
        return shortened(self.sheet.names[self.position]) or self.sheet.letter(self.position)

    def cell_name(self, line: Any) -> str:
        if self.sheet.form != "workbook":
            return f'{self.sheet.row_name(line)}, column "{self.name}"'
        return f'cell {self.sheet.letter(self.position)}{line} (column "{self.name}")'

    def locate(self, line: Any) -> str:
        return f"{self.sheet.place}, {self.cell_name(line)}"

    def refuse(self, faulty: Flags, cause: str, remedy: str | None = None) -> None:
        """Raise for the first faulty cell, if any. `cause` follows the cell's quoted text."""
        if faulty.any():
            line = faulty.idxmax()
            text = shortened(self.cells.loc[faulty.index[faulty]].iloc[0])
            subject = f'"{text}"' if text else "the empty cell"
            raise MortflowError(f"{subject} {cause}", place=self.locate(line), remedy=remedy)

    def each(self, parse: Callable[[str], Any]) -> "pd.Series[Any]":
        """Apply `parse` once to each distinct text, however many rows hold it."""
        codes, texts = self.distinct
        values = np.fromiter(map(parse, texts), dtype=object, count=len(texts))
        return pd.Series(values[codes], self.cells.index, dtype=object)

    def lines_with(self, test: Callable[[str], Any]) -> list[int]:
        """The lines whose cell passes `test`."""
        codes, texts = self.distinct
        passes = np.array([bool(test(text)) for text in texts], dtype=bool)
        return self.cells.index[passes[codes]].tolist() if passes.any() else []

    @cached_property
    def distinct(self) -> tuple[Indices, list[str]]:
        """Which of the distinct texts each cell holds, and those texts."""
        codes, texts = self.cells.array.factorize()
        return codes, list(map(str, texts.to_numpy()))

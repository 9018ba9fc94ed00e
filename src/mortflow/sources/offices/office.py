"""What is known of an office's format. Every pattern is a regular expression."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mortflow.sources.table.settings import Codes, Heading

OPEN_AGE = 149
"""Stands for the age of a group that starts wherever the closed groups end."""


@dataclass(frozen=True)
class Office:
    title: str
    citation: str
    """A key in the bibliography."""
    signature: tuple[str, ...]
    """All are found near the top of the file, with its cells parted by tabs."""
    names_row: str | None = None
    """Finds the row of column names. Without it, the data start at the first age."""
    last_column: str | None = None
    """The name at which the table ends, where the office leaves workings to the right of it."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The names of each part's columns. A column plays the first part that fits. "parts" divide
    the deaths of one population, and are added up; "unused" are ignored."""
    headings: tuple[Heading, ...] = ()
    """What headings, sections or the sheet's name give. Exports differ in which of them does."""
    codes: Codes = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    """Finds the population, sex or year in the text around the table."""
    vintage: str | None = None
    """Finds the office's date in that text."""
    cautions: Mapping[str, str] = field(default_factory=dict)
    """A warning, for each pattern in that text, the names, or the words that stand for numbers."""
    refusals: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The cause and the remedy, for each pattern in the row of names."""
    footer: str | None = None
    """Finds the first cell below the data."""
    total_mark: tuple[str, str] | None = None
    """The column and the word that mark a row as the total over its empty labels."""
    code_column: str | None = None
    """Tells apart populations that have one name."""
    joins_labels: bool = False
    """The first column holds several labels, parted by commas."""
    flags_values: bool = False
    """Letters may follow a number."""
    nests_ages: bool = False
    """Age groups overlap, and the narrowest are to be used."""
    counts_in_january: bool = False
    """Its populations are those of 1 January."""
    projects_from: int | None = None

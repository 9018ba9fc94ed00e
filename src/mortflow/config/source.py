"""What the settings of every data set have in common."""

from pathlib import Path
from typing import Self

from mortflow.config.fields import Model, Names, Sexes, Span, Text


class Selection(Model):
    """Which schedules and ages to keep."""

    populations: Names | None = None
    """Populations to keep. All of them if not given."""
    sex: Sexes | None = None
    """`female`, `male`, `total` or a list. Where a source has all three, the two sexes."""
    cohorts: Span | None = None
    """Years of birth to keep."""
    years: Span | None = None
    """Calendar years to keep."""
    ages: Span | None = None
    """Ages to keep, applied after survivors have been counted."""


class SourceSettings(Selection):
    """One entry under `datasets`. A subclass narrows `source` to its own name."""

    source: str
    title: Text | None = None
    """What papers call this data set. The source chooses if not given."""

    def under(self, data_dir: Path) -> Self:
        """These settings with each path expanded and, if relative, placed under `data_dir`."""

        def place(value: object) -> object:
            if isinstance(value, list):
                return [place(item) for item in value]
            return data_dir.expanduser() / value.expanduser() if isinstance(value, Path) else value

        return self.model_copy(update={name: place(value) for name, value in self})

    def expected_schedules(self) -> int:
        """A rough count, known before any file is read. It only decides how work is sharded."""
        return 1

    def holds_records(self) -> bool:
        """Whether this is known to give individual records."""
        return False

    def holds_cohort_counts(self) -> bool:
        """Whether this is known to give deaths and survivors of cohorts."""
        return False

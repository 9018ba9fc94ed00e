"""What the settings of every study have in common, and what the workflow asks of them."""

import re
from collections.abc import Mapping
from math import ceil
from pathlib import Path
from typing import ClassVar, Literal, Self

from mortflow.config.fields import Model, Text

_MOST_SHARDS = 64
_FILE_NAME = r"\w[\w.=-]*"

Origin = Literal["computed", "graduated", "projected"]


class Part(Model):
    """What one of a study's side-by-side jobs is to do. Each kind of job has a subclass."""


class Shard(Part):
    """Every `shards`-th schedule, from number `shard`; see `tables.schedules.take_shard`."""

    shard: int
    shards: int


Parts = Mapping[str, Part]
"""By the name of the job's folder."""


class StudySettings(Model):
    """One entry under `studies`. A subclass narrows `kind` to its own name."""

    kind: str
    title: Text | None = None
    """The title of the paper. The study chooses if not given."""
    author: Text | None = None
    """The author line of the paper."""

    summary_only: ClassVar[frozenset[str]] = frozenset()
    """Settings that no part reads, so that changing one does not compute the parts again.

    Parts see these at their defaults. What a part needs of them goes in its `Part`.
    """

    needs_cohorts: ClassVar[bool] = False
    """Whether its data must be deaths and survivors of cohorts."""

    rates_are: ClassVar[Origin] = "computed"
    """What other studies are told if they take its life tables as their data."""

    cautions_in: ClassVar[str | None] = None
    """The table whose column `caution` gives the warnings that its exports carry."""

    def datasets(self) -> dict[str, str]:
        """The data sets that this study reads, as {the setting that names it: its name}."""
        name = getattr(self, "dataset", None)
        return {} if name is None else {"dataset": name}

    def law_names(self) -> dict[str, list[str]]:
        """The laws that this study needs, as {the setting that names them: their names}."""
        return {}

    def for_records(self) -> Self:
        """These settings on a data set of records that are not summed by age."""
        return self

    def notebook(self, usual: Path) -> Path:
        """The notebook that writes the paper, if these settings need another than the usual."""
        return usual

    def unused(self) -> set[str]:
        """The settings that play no part, given the others. The paper does not list them."""
        return set()

    def draws(self) -> bool:
        """Whether any result depends on the run's seed. If not, a new seed reruns nothing here."""
        return True

    def parts(self, schedules: int) -> Parts:
        """The jobs that can run side by side, each of which is given to `parts.compute`.

        `schedules` is a rough count for the data set, so no result may depend on it.
        """
        return {}

    def tables(self) -> Mapping[str, str]:
        """Every table that `tables.summarise` returns, as {file name: what a row holds}."""
        raise NotImplementedError("Settings needs a method tables()")

    def exports(self) -> Mapping[str, str]:
        """Life tables to write as Excel or XTbML too, as {file name: what it holds}.

        "NAME.xlsx" and "NAME.xml" are made from the table NAME, and are put beside it.
        """
        return {}

    def files(self) -> dict[str, str]:
        """All that is in the study's folder `tables`."""
        return {**self.tables(), **self.exports()}

    def checked_parts(self, schedules: int) -> Parts:
        """The parts, once all that these settings declare is known to be fit for file names."""
        tables, parts = self.tables(), self.parts(schedules)
        if not (isinstance(tables, Mapping) and tables and isinstance(parts, Mapping)):
            raise TypeError("tables() must return a dict with a table or more, and parts() a dict")
        for file, row in tables.items():
            if not (re.fullmatch(rf"{_FILE_NAME}\.(csv|parquet)", file) and isinstance(row, str)):
                raise ValueError(
                    f'tables() gives "{file}"; write {{"NAME.csv": "what a row holds"}}'
                )
        if len({file.rpartition(".")[0].lower() for file in tables}) < len(tables):
            raise ValueError("tables() gives two files of one name")
        possible = [Path(file).stem + end for file in tables for end in (".xlsx", ".xml")]
        for file in self.exports():
            if file not in possible:
                raise ValueError(
                    f'exports() gives "{file}"; write a table\'s name with .xlsx or .xml'
                )
        for name, part in parts.items():
            if not (re.fullmatch(_FILE_NAME, name) and isinstance(part, Part)):
                raise ValueError(f'parts() gives "{name}"; it must map plain names to Part values')
        return parts


def shards(schedules: int, per_shard: int) -> dict[str, Shard]:
    """Parts that share out a data set's schedules."""
    count = min(max(ceil(schedules / per_shard), 1), _MOST_SHARDS)
    return {f"shard-{index + 1}": Shard(shard=index, shards=count) for index in range(count)}

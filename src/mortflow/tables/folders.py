"""Named tables in a folder: what a part leaves, and what a study's summary makes."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from mortflow.tables.artefacts import Table, read_table, write_table


class TableFolder(Mapping[str, pd.DataFrame]):
    """The Parquet tables of a folder by name, each read when it is looked up."""

    def __init__(self, folder: Path) -> None:
        self._files = {path.stem: path for path in sorted(folder.glob("*.parquet"))}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return read_table(self._files[name])

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def write_part(tables: Mapping[str, Table], folder: Path) -> None:
    _require_tables(tables)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.parquet")


def write_declared(tables: Mapping[str, Table], paths: Iterable[Path]) -> None:
    """Write each table to the path of its name."""
    _require_tables(tables)
    files = {path.stem: path for path in paths}
    if set(files) != set(tables):
        raise ValueError(
            f"the tables made are {sorted(tables)}, but tables() in settings.py declares "
            f"{sorted(files)}"
        )
    for name, table in tables.items():
        write_table(table, files[name])


def _require_tables(tables: object) -> None:
    if not isinstance(tables, Mapping):
        raise TypeError(f"expected a dict of data frames by name, not {type(tables).__name__}")
    for name, table in tables.items():
        if not isinstance(table, pd.DataFrame | Iterator | list):
            raise TypeError(f'the table "{name}" is a {type(table).__name__}, not a data frame')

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
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.parquet")


def write_declared(tables: Mapping[str, Table], paths: Iterable[Path]) -> None:
    """Write each table to the path of its name, and remove those that the study no longer makes."""
    files = {path.stem: path for path in paths}
    if set(files) != set(tables):
        raise ValueError(
            f"tables made but not declared, or the reverse: {set(files) ^ set(tables)}"
        )
    for name, table in tables.items():
        write_table(table, files[name])
    for folder in {path.parent for path in files.values()}:
        for path in [*folder.glob("*.csv"), *folder.glob("*.parquet")]:
            if path not in files.values():
                path.unlink()

"""`mortflow graduate` as a function."""

from os import PathLike
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from mortflow.api.calls import keyword, warn
from mortflow.api.reading import Data, read
from mortflow.config.graduation_rules import GraduationRules
from mortflow.config.problems import checked
from mortflow.errors import MortflowError
from mortflow.graduating.on_request import Output, answer, refuse_overwriting
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws
from mortflow.suggestions import suggest
from mortflow.tables.dataset import Dataset


def graduate(
    data: Data,
    standard: Data | None = None,
    *,
    ungroup: bool = False,
    output: Output = "rates",
    export: str | PathLike[str] | None = None,
    **rules: Any,
) -> pd.DataFrame:
    """Smooth death rates with their intervals, from counts or records.

    `output` may instead be `life_table`, `tests`, `fits` or `rivals`. `export` also saves the life
    table, as .xlsx or XTbML (.xml). `rules` are those of the `graduation` study.
    """
    if output not in get_args(Output):
        remedy = suggest(str(output), get_args(Output))
        raise MortflowError(f'there is no output "{output}".', place="output", remedy=remedy)
    own: dict[str, Law] = {}

    def by_name(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [by_name(item) for item in value]
        return own.setdefault(value.name, value).name if isinstance(value, Law) else value

    named = {key: by_name(value) for key, value in rules.items()}
    chosen = checked(GraduationRules, named, keyword)
    path = None if export is None else Path(export).expanduser()
    files = [
        Path(each).expanduser() for each in (data, standard) if isinstance(each, str | PathLike)
    ]
    refuse_overwriting(path, files)
    found = answer(
        _dataset(data),
        None if standard is None else _dataset(standard),
        chosen,
        find_laws(chosen.needed_laws(), own),
        output=output,
        ungroup=ungroup,
        export=path,
        place="graduate",
    )
    warn(found.warnings)
    return found.table


def _dataset(data: Data) -> Dataset:
    return data if isinstance(data, Dataset) else read(data)

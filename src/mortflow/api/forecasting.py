"""`mortflow forecast` as a function."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import Field

from mortflow.api.calls import keyword, laws_by_name, warn
from mortflow.api.reading import Data, read
from mortflow.config.forecast_rules import ForecastRules, TableName
from mortflow.config.problems import checked
from mortflow.forecasting.outputs import output
from mortflow.laws.registry import find_laws
from mortflow.sources.any_file import read_any
from mortflow.tables.dataset import Dataset


class _Arguments(ForecastRules):
    table: TableName | None
    seed: int = Field(ge=0)


def forecast(
    data: Data,
    models: str | Sequence[str] | None = None,
    *,
    table: str | None = None,
    seed: int = 1,
    **rules: Any,
) -> pd.DataFrame:
    """Death rates in the years ahead with their intervals, by default from `combination`.

    `table` asks for `expectancy`, `life_tables`, `cohort_tables`, `fits`, `residuals` or
    `back_test` instead. `rules` are those of the `forecast` study, such as `horizon`, `ages`,
    `shock_years` and `interest`.
    """
    given, own = laws_by_name(rules)
    given |= {"table": table, "seed": seed} | ({} if models is None else {"models": models})
    chosen = checked(_Arguments, given, keyword)
    (law,) = find_laws(chosen.needed_laws(), own, place="closure").values()
    if isinstance(data, str | PathLike):
        selection = {"years": rules["years"]} if chosen.years else {}
        dataset = read_any(Path(data).expanduser(), selection, by_year=True)
        said = dataset.about.warnings
    else:
        dataset, said = data if isinstance(data, Dataset) else read(data), ()
    found = output(dataset, chosen, chosen.table, law, chosen.seed, "forecast")
    warn([*said, *found.cautions])
    return found.table

"""One shard of the work: some series' forecasts, and some origins of the back-test."""

from collections import defaultdict

import pandas as pd

from mortflow.config.study import Shard
from mortflow.forecasting.back_test import back_test, origins
from mortflow.studies.forecast.outlook import outlook
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.forecast.suitability import series_to_forecast
from mortflow.studies.study import Study, Tables

STREAMED = ("paths", "rate_paths")
"""Too large to join in memory. A part keeps them by series, as NAME-NUMBER."""


def compute(study: Study[Settings], part: Shard) -> Tables:
    settings, (surfaces, _) = study.settings, series_to_forecast(study)
    found = defaultdict(list)
    for number, surface in list(enumerate(surfaces))[part.shard :: part.shards]:
        for name, rows in outlook(study, surface):
            found[f"{name}-{number}" if name in STREAMED else name].append(rows)
    tests = [(surface, origin) for surface in surfaces for origin in origins(surface, settings)]
    # Dealt on from where the forecasts stopped, so that a shard without one gets the first test.
    for surface, origin in tests[(part.shard - len(surfaces)) % part.shards :: part.shards]:
        found["backtest"].append(back_test(surface, origin, settings, study.random))
    filled = {name: [rows for rows in frames if len(rows)] for name, frames in found.items()}
    return {name: pd.concat(frames, ignore_index=True) for name, frames in filled.items() if frames}

"""Lines, Brass's model and projections for every series, beside the shards' mixtures."""

import numpy as np
import pandas as pd

from mortflow.config.fields import Bounds
from mortflow.config.life_table_rules import AUTOMATIC_LAW, LifeTableRules
from mortflow.fitting.closing import finish
from mortflow.fitting.mixture_tables import FIT_COLUMNS, SUBPOPULATION_COLUMNS
from mortflow.laws.registry import find_laws
from mortflow.lifetables.brass import Relation, logit, relate
from mortflow.lifetables.rates import interval_rates
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.studies.trends import outliers
from mortflow.studies.trends.changes import changes
from mortflow.studies.trends.lines import gompertz_lines
from mortflow.studies.trends.projection import project, rank
from mortflow.studies.trends.series import each_series
from mortflow.studies.trends.settings import Settings
from mortflow.tables.plausibility import possible_expectancy
from mortflow.tables.schedules import SERIES, keys_of, time_of


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    settings = study.settings
    data = study.datasets["dataset"].table
    rules = LifeTableRules(level=settings.level)
    finished = finish(data, rules, find_laws([AUTOMATIC_LAW]), study.place)
    rates, closed = interval_rates(data), finished.table.dropna(subset="ex")
    lines, residuals = gompertz_lines(rates, settings.gompertz_ages, settings.level)
    keys = keys_of(data)
    first = closed.groupby(keys)[["age", "ex"]].transform("first")
    credible = closed[possible_expectancy(first["age"], first["ex"])]
    shocks = outliers.shocks(credible, settings.shock_years)
    ordinary = closed[~closed.set_index(keys).index.isin(shocks.set_index(keys).index)]
    forecasts = project(study, credible, shocks)
    return {
        "life_tables": finished.table,
        **changes(ordinary, settings.level, study.datasets["dataset"].about.periods),
        "shocks": shocks,
        "setbacks": outliers.setbacks(rates),
        "gompertz_lines": lines,
        "gompertz_residuals": residuals,
        **_mixtures(parts, keys),
        "brass": brass_steps(finished.table, settings.brass_ages, settings.moving_average),
        **forecasts,
        "backtest_scores": rank(forecasts["backtest"]),
        "left_out": finished.left_out,
    }


def _mixtures(parts: PartTables, keys: list[str]) -> Tables:
    """The shards' tables, which have their columns even where no model was fitted."""
    layouts = {
        "fixed_model": [*SERIES, "reference", "age_origin", "subpopulation", "rho", "m0", "beta"],
        "fixed_scores": [*keys, "ages", "rss", "bic", "mean_residual"],
        "fixed_residuals": [*keys, "age", "width", "observed", "fitted", "residual"],
        "yearly_fits": [*keys, *FIT_COLUMNS, "largest_share", "jumped"],
        "subpopulations": [*keys, *SUBPOPULATION_COLUMNS],
    }
    tables: Tables = {}
    for name, columns in layouts.items():
        frames = [part[name] for part in parts if name in part] or [pd.DataFrame(columns=columns)]
        tables[name] = pd.concat(frames)[columns].sort_values(SERIES, kind="stable")
    return tables


def brass_steps(tables: pd.DataFrame, ages: Bounds, window: int) -> pd.DataFrame:
    """A row for each schedule but a series' first, with centred means over `window` steps."""
    time = time_of(tables)
    steps = []
    for key, rows in each_series(tables):
        lx = rows.pivot(index=time, columns="age", values="lx")
        for previous, current in zip(lx.index[:-1], lx.index[1:], strict=True):
            pair = lx.loc[[current, previous]].dropna(axis=1)
            age = pair.columns.to_numpy(dtype=float)
            if (wanted := (age >= ages.first) & (age <= ages.last)).any():
                relation = relate(*logit(pair.to_numpy()[:, wanted] / pair.to_numpy()[:, :1]))
                steps.append(key | {time: current, "previous": previous} | relation._asdict())
    table = pd.DataFrame(steps, columns=[*SERIES, time, "previous", *Relation._fields])
    table = table[np.isfinite(table["alpha"].astype(float))]
    for name in ("alpha", "beta"):
        table[f"{name}_moving_average"] = table.groupby(SERIES)[name].transform(
            lambda values: values.rolling(window, center=True).mean()
        )
    return table

"""Project each series, and score the same methods on years held out."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.config.forecast_rules import FEWEST_YEARS
from mortflow.forecasting.forecasts import limits
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.survival import probabilities, years_lived
from mortflow.lifetables.building import RADIX, accumulate
from mortflow.studies.study import Study
from mortflow.studies.trends.forecasts import METHODS, History
from mortflow.studies.trends.outliers import shocks_of
from mortflow.studies.trends.pooling import widening
from mortflow.studies.trends.series import each_series, on_one_grid
from mortflow.studies.trends.settings import Settings
from mortflow.tables.periods import last_years, overlap
from mortflow.tables.plausibility import possible_expectancy
from mortflow.tables.schedules import SERIES, Key, time_of

_WIDEST = 0.25
"""An interval that spans more than this share of the life expectancy says nothing of use."""

_FORECAST = ["method", "base_first", "base_last", "age", "ex", "ex_lower", "ex_upper"]
_SCORE = ["observed_ex", "ex_error", "covered", "log_mx_rmse", "shock"]
_LIFE_TABLE = [
    "age",
    "width",
    "mx",
    "mx_lower",
    "mx_upper",
    "qx",
    "ax",
    "lx",
    "dx",
    "Lx",
    "Tx",
    "ex",
]


def project(
    study: Study[Settings], tables: pd.DataFrame, shocks: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The `projection`, `projected_tables` and `backtest` tables, for the series long enough."""
    time = time_of(tables)
    ahead, projected, scores = [], [], []
    shocked = {tuple(key.values()): list(rows[time]) for key, rows in each_series(shocks)}
    for key, rows in each_series(tables):
        last, outlying = rows[time].max(), shocked.get(tuple(key.values()), [])
        base = rows[(rows[time] > last - study.settings.base_years) & ~rows[time].isin(outlying)]
        grid = on_one_grid(base)
        if (history := _history(grid, study.settings)) is not None:
            times = last + np.arange(1, study.settings.horizon + 1)
            for method in METHODS:
                forecast, paths = _forecast(study, key, method, history, times, time)
                ahead.append(forecast.assign(zero_rates=int((grid["mx"] == 0).sum())))
                if method == "brass" and forecast["ex"].notna().any():
                    projected.append(_life_tables(history, paths, forecast, study.settings.level))
        scores += _backtest(study, key, rows, outlying)
    first = [*SERIES, time]
    return {
        "projection": _stack(ahead, [*first, *_FORECAST, "check", "zero_rates", "widened"]),
        "projected_tables": _stack(projected, [*first, *_LIFE_TABLE]),
        "backtest": _stack(scores, [*first, *_FORECAST, *_SCORE]),
    }


def rank(backtest: pd.DataFrame) -> pd.DataFrame:
    """Each method's mean scores over a series' held-out years, without any shocks among them."""
    backtest = backtest[~backtest["shock"].astype(bool)]
    scores = backtest.assign(
        absolute=backtest["ex_error"].abs(), square=backtest["log_mx_rmse"] ** 2
    ).astype({"covered": float})
    means = scores.groupby([*SERIES, "method"], as_index=False).agg(
        held_out=("ex", "size"),
        ex_bias=("ex_error", "mean"),
        ex_mean_absolute_error=("absolute", "mean"),
        log_mx_rmse=("square", "mean"),
        coverage=("covered", "mean"),
    )
    places = means.groupby(SERIES)[["ex_mean_absolute_error", "log_mx_rmse"]].rank(method="first")
    return means.assign(
        log_mx_rmse=means["log_mx_rmse"] ** 0.5,
        best_for_ex=places["ex_mean_absolute_error"] == 1,
        best_for_rates=places["log_mx_rmse"] == 1,
    )


def _backtest(
    study: Study[Settings], key: Key, rows: pd.DataFrame, shocks: list[int]
) -> list[pd.DataFrame]:
    time, settings = time_of(rows), study.settings
    origin = rows[time][rows[time] <= rows[time].max() - settings.holdout].max()
    # What counts as a shock is decided anew, so that nothing is learnt from the held-out years.
    known = shocks_of(rows[rows[time] <= origin], settings.shock_years).index
    grid = on_one_grid(rows[(rows[time] > origin - settings.base_years) & ~rows[time].isin(known)])
    history = _history(grid[grid[time] <= origin], settings)
    if history is None:
        return []
    # A table that shares a year with the last one fitted is not held out.
    later = grid[grid[time] > last_years(study.datasets["dataset"].about.periods, [origin])[0]]
    if later.empty:
        return []
    observed = later.pivot(index=time, columns="age", values="mx")
    log_mx = np.log(observed.where(observed > 0).to_numpy())
    ex = later.groupby(time)["ex"].first().to_numpy()
    scores = []
    for method in METHODS:
        forecast, paths = _forecast(study, key, method, history, observed.index.to_numpy(), time)
        covered = (forecast["ex_lower"] <= ex) & (ex <= forecast["ex_upper"])
        scores.append(
            forecast.assign(
                observed_ex=ex,
                ex_error=forecast["ex"] - ex,
                covered=covered.astype(float).where(forecast["ex_lower"].notna()),
                log_mx_rmse=np.sqrt(np.nanmean((np.log(paths[0]) - log_mx) ** 2, axis=1)),
                shock=observed.index.isin(shocks),
            )
        )
    return scores


def _history(grid: pd.DataFrame, settings: Settings) -> History | None:
    time = time_of(grid)
    last = grid[grid[time] == grid[time].max()]
    related = last["age"].between(*settings.brass_ages).to_numpy()
    if grid[time].nunique() < FEWEST_YEARS or related[1:].sum() < 3:
        return None
    mx = grid.pivot(index=time, columns="age", values="mx")
    age, width, ax = (last[name].to_numpy(dtype=float) for name in ("age", "width", "ax"))
    key = {name: last[name].iloc[0] for name in SERIES}
    years = mx.index.to_numpy(dtype=np.intp)
    surface = Surface(key, years, age, np.append(width[:-1], np.inf), mx.fillna(0).to_numpy())
    return History(replace(surface, mx=surface.positive_rates()), ax[:-1], related[1:])


def _forecast(
    study: Study[Settings], key: Key, method: str, history: History, times: Indices, time: str
) -> tuple[pd.DataFrame, Array]:
    surface = history.surface
    first, last = int(surface.years[0]), int(surface.years[-1])
    periods, wider = study.datasets["dataset"].about.periods, None
    if method != "no_change" and overlap(periods, surface.years):
        ends = np.array(last_years(periods, surface.years))
        wider = widening(surface.years, ends, times, study.settings.level)
    paths = history.rates(method, times, partial(study.random, method, *key.values(), last), wider)
    ex = years_lived(paths, surface.width, history.ax)
    lower, upper = limits(ex[1:], study.settings.level)
    described = key | {time: times, "method": method, "base_first": first, "base_last": last}
    values = {"age": surface.age[0], "ex": ex[0], "ex_lower": lower, "ex_upper": upper}
    values["widened"] = np.nan if wider is None else wider
    return _checked(pd.DataFrame(described | values)), paths


def _checked(forecast: pd.DataFrame) -> pd.DataFrame:
    """Withhold what is not humanly possible, and name the gravest check that each row fails."""
    age, ends = forecast["age"], ["ex_lower", "ex_upper"]
    impossible = ~possible_expectancy(age, forecast["ex"])
    beyond = forecast[ends].notna() & ~possible_expectancy(age.iloc[0], forecast[ends])
    wide = forecast["ex_upper"] - forecast["ex_lower"] > _WIDEST * forecast["ex"]
    checked = forecast.assign(check="ok")
    checked.loc[wide, "check"] = "wide"
    checked.loc[beyond.any(axis=1), "check"] = "impossible_interval"
    checked.loc[impossible, "check"] = "impossible"
    checked.loc[impossible | beyond.any(axis=1), ends] = np.nan
    checked.loc[impossible, "ex"] = np.nan
    return checked


def _life_tables(
    history: History, paths: Array, forecast: pd.DataFrame, level: float
) -> pd.DataFrame:
    kept = forecast["ex"].notna().to_numpy()
    forecast, paths = forecast[kept], paths[:, kept]
    mx, surface = paths[0], history.surface
    qx, ax = probabilities(mx[:, :-1], surface.width[:-1], history.ax)
    lower, upper = np.where(forecast[["ex_lower"]].notna(), limits(paths[1:], level), np.nan)
    ages = pd.DataFrame({"age": surface.age, "width": surface.width})
    rates = forecast[[*SERIES, time_of(forecast)]].merge(ages, how="cross")
    return accumulate(
        rates.assign(
            mx=mx.ravel(),
            mx_lower=lower.ravel(),
            mx_upper=upper.ravel(),
            qx=np.column_stack([qx, np.ones(len(qx))]).ravel(),
            ax=np.column_stack([ax, 1 / mx[:, -1]]).ravel(),
            lx=RADIX,
        )
    )


def _stack(frames: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return (
        pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)
    )

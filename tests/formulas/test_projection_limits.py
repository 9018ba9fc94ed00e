import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortflow.lifetables.building import life_tables
from mortflow.studies.study import Study
from mortflow.studies.trends.projection import project
from mortflow.studies.trends.settings import Settings
from mortflow.tables.dataset import About, Dataset

LEVELS = 0.1 * np.exp([0, -0.03, -0.02, -0.07, -0.08, -0.12, -0.11, -0.16, -0.17, -0.3])


@pytest.fixture(scope="module")
def projected():
    """With one rate at all ages, life expectancy is its reciprocal."""
    ages = pd.DataFrame({"age": np.arange(70.0, 76), "width": [1, 1, 1, 1, 1, np.inf]})
    rates = pd.DataFrame({"year": np.arange(10), "mx": LEVELS}).merge(ages, how="cross")
    tables = life_tables(rates.assign(population="x", sex="total"))
    settings = Settings(kind="trends", dataset="x", horizon=5, holdout=1, level=0.8)
    datasets = {"dataset": Dataset("life_table", tables, About("Invented"))}
    return project(Study("x", settings, 1, datasets), tables, tables[:0])


def test_lee_carters_limits_are_students_for_a_random_walk_with_drift(projected):
    steps = -np.diff(np.log(LEVELS))
    spread = steps.std(ddof=1) * np.sqrt(5 + 25 / 9)
    row = projected["projection"].query("method == 'lee_carter'").iloc[-1]
    assert np.log(row["ex"] * LEVELS[-1]) == pytest.approx(5 * steps.mean(), abs=1e-3)
    margin = np.log(row["ex_upper"] / row["ex_lower"]) / 2
    assert margin == pytest.approx(stats.t.ppf(0.9, 8) * spread, rel=0.1)


def test_an_error_is_the_forecast_minus_the_outcome(projected):
    row = projected["backtest"].query("method == 'no_change'").iloc[0]
    assert row["ex_error"] == pytest.approx(1 / LEVELS[-2] - 1 / LEVELS[-1], rel=1e-2)

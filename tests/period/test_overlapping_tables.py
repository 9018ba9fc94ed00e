"""Tables for 2000-2002, 2001-2003 and so on share deaths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from quick_paper import quick_paper
from scipy.stats import t
from whole_study import read, run

from mortflow.cli.invented_data import national_life_tables
from mortflow.studies.trends.changes import changes
from mortflow.studies.trends.pooling import widening
from mortflow.tables.periods import overlap


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    path = tmp_path_factory.mktemp("office") / "tables.xlsx"
    path.write_bytes(national_life_tables())
    return read("table", path=path, sex="female")


def test_tables_overlap_only_if_those_chosen_share_a_year():
    periods = [f"{first}-{first + 2}" for first in range(2000, 2010)]
    assert overlap(periods, [2000, 2002])
    assert not overlap(periods, [2000, 2003, 2006])
    assert not overlap((), [2000, 2001])


def test_single_years_need_no_widening():
    years = np.array([0, 1, 2, 5, 9, 10])
    assert widening(years, years, np.array([11, 30]), 0.95) == pytest.approx(1)


@pytest.mark.parametrize(("tables", "pooled"), [(18, 3), (8, 3), (30, 5)])
def test_widened_intervals_cover_means_of_a_random_walk(tables, pooled):
    walks = np.random.default_rng(1).normal(-1, 1, (10_000, tables + 30)).cumsum(axis=1)
    means = np.lib.stride_tricks.sliding_window_view(walks, pooled, axis=1).mean(axis=2)
    years, horizons = np.arange(tables), np.array([1, 5, 20])
    steps = np.diff(means[:, :tables])
    errors = (
        means[:, years[-1] + horizons] - means[:, years[-1:]] - np.outer(steps.mean(1), horizons)
    )
    spread = np.outer(steps.std(axis=1, ddof=1), np.sqrt(horizons + horizons**2 / (tables - 1)))
    margin = t.ppf(0.975, tables - 2) * spread
    wider = widening(years, years + pooled - 1, years[-1] + horizons, 0.95)
    assert (abs(errors) < margin).mean(axis=0)[-1] < 0.8
    covered = (abs(errors) < margin * wider).mean(axis=0)
    if tables > 8:
        assert covered == pytest.approx(0.95, abs=0.025)
    else:  # with few tables, Satterthwaite's approximation errs on the wide side
        assert covered.min() > 0.95 and covered.max() < 0.99


def test_deaths_that_both_tables_hold_add_no_error_to_their_difference():
    tables = pd.DataFrame({"year": [2000, 2001], "ex": [80.0, 81.0], "ex_std_error": 0.5})
    tables = tables.assign(population="A", sex="male", age=0, lx=1.0)
    change = changes(tables, 0.95, ("2000-2002", "2001-2003"))["changes"].iloc[0]
    assert change["std_error"] == pytest.approx(0.5 * np.sqrt(2 / 3))
    assert not change["within_chance"]


@pytest.mark.slow
def test_a_trend_of_overlapping_tables_has_wider_intervals_and_says_why(office, tmp_path):
    unlabelled = replace(office, about=replace(office.about, periods=()))
    told, untold = (
        run(tmp_path / name, "trends", data, groups=None, horizon=3)
        for name, data in (("told", office), ("untold", unlabelled))
    )
    wide, narrow = (each.table("projection").dropna(subset="ex_lower") for each in (told, untold))
    assert list(wide["ex"]) == list(narrow["ex"])
    ratio = (wide["ex_upper"] - wide["ex_lower"]) / (narrow["ex_upper"] - narrow["ex_lower"])
    assert list(ratio) == pytest.approx(list(wide["widened"]), rel=0.02)
    assert [each.table("backtest")["year"].min() for each in (told, untold)] == [2010, 2008]
    paper = quick_paper(told, figures=False)
    assert "share deaths" in paper.abstract and "periods overlap" in paper.text
    assert "overlap" not in quick_paper(untold, figures=False).text


@pytest.mark.slow
def test_a_forecast_of_overlapping_tables_states_that_limit(office, tmp_path):
    results = run(tmp_path, "forecast", office, models=["lee_carter"], horizon=3, paths=100)
    paper = quick_paper(results, figures=False)
    assert "share deaths" in paper.abstract
    assert "not corrected" in paper.text.partition("# Discussion")[2]

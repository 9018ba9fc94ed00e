import numpy as np
import pytest
from reference import DATA, needs_data
from whole_study import read

from mortflow.fitting.shocks import excess, find_shocks
from mortflow.lifetables.building import life_tables
from mortflow.studies.trends.outliers import shocks_of

YEARS = np.arange(40.0)


def level(rise_in=(), by=0.25):
    noise = np.random.default_rng(0).normal(0, 0.012, len(YEARS))
    return -0.02 * YEARS + noise + by * np.isin(YEARS, rise_in)


@pytest.mark.parametrize("years", [[], [20], [0, 1], [38, 39], [10, 11, 12, 13, 14, 30]])
def test_shocks_are_found_at_the_start_in_the_middle_and_at_the_end(years):
    assert list(YEARS[find_shocks(YEARS, level(years))]) == years


def test_a_lasting_rise_and_one_good_year_are_no_shocks():
    assert not find_shocks(YEARS, level(range(20, 40))).any()
    assert not find_shocks(YEARS, level([20], by=-0.25)).any()


def test_a_fast_fall_at_the_start_is_no_shock():
    assert not find_shocks(YEARS, level() + 0.15 * np.maximum(5 - YEARS, 0)).any()


def test_the_excess_is_measured_from_the_trend_carried_on():
    smooth = -0.02 * YEARS + np.log(1.3) * np.isin(YEARS, [0, 17, 39])
    shocks = find_shocks(YEARS, smooth)
    assert excess(YEARS, smooth, shocks)[shocks] == pytest.approx([0.3] * 3)


@pytest.mark.parametrize("years", [8, 25])
@pytest.mark.parametrize("walk", [True, False])
def test_few_ordinary_series_raise_an_alarm(years, walk):
    noise = np.random.default_rng(years).normal(0, 0.04, (150, years))
    series = noise.cumsum(axis=1) if walk else noise
    assert np.mean([find_shocks(np.arange(years), s).any() for s in series]) < 0.04


@needs_data
def test_the_wars_are_found_in_french_males_and_nothing_since():
    rates = read(
        "hmd", path=DATA / "hmd", item="mltper_5x1", populations="FRATNP", years="1880-2015"
    )
    years = set(shocks_of(life_tables(rates.table), None).index)
    assert {1914, 1915, 1916, 1917, 1918, 1940, 1944} <= years
    assert max(years) < 1950

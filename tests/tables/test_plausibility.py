import re

import numpy as np
import pandas as pd
import pytest
from reference import DATA, needs_data
from whole_study import read

from mortflow.errors import MortflowError
from mortflow.tables.plausibility import possible_expectancy

AGES = np.array([0, 1, *range(5, 90, 5)])
GROUPS = ["0", "1-4", *(f"{age}-{age + 4}" for age in AGES[2:-1]), "85+"]
RATES = np.r_[0.0035, 2e-4 + 1.5e-5 * np.exp(0.105 * (AGES[1:-1] + 2.5)), 0.185]
EXPOSURE = np.linspace(500_000, 150_000, len(AGES)).round()
DEATHS = (RATES * EXPOSURE).round()


@pytest.fixture
def file_of(tmp_path):
    def write(**columns):
        pd.DataFrame({"age": GROUPS} | columns).to_csv(tmp_path / "data.csv", index=False)
        return tmp_path / "data.csv"

    return write


@pytest.mark.parametrize(
    "columns",
    [
        {"deaths": DEATHS, "exposure": EXPOSURE / 1000},
        {"deaths": DEATHS, "exposure": EXPOSURE / 100},
        {"mx": DEATHS / EXPOSURE * 1000},
        {"mx": DEATHS / EXPOSURE * 100_000},
    ],
)
def test_a_wrong_scale_is_refused_and_the_advice_mends_it(mortflow, file_of, columns):
    right = mortflow("lifetable", file_of(deaths=DEATHS, exposure=EXPOSURE))
    assert "warning" not in right.err
    refused = mortflow("lifetable", file_of(**columns))
    assert (refused.status, refused.out) == (2, "")
    advice = re.search(r"\((--\S+) (\d+)\)", refused.err).groups()
    mended = mortflow("lifetable", file_of(**columns), *advice)
    assert mended.table["ex"][0] == pytest.approx(right.table["ex"][0])


@pytest.mark.parametrize(
    ("deaths", "exposure", "status", "cause"),
    [
        (EXPOSURE, DEATHS, 2, "swapped"),
        (DEATHS / 1000, EXPOSURE, 2, "not in thousands"),
        (DEATHS, EXPOSURE * 365, 2, "not in days"),
        (DEATHS * 3, EXPOSURE, 0, "several years"),
        (DEATHS * 5, EXPOSURE, 0, "several years"),
        (DEATHS, EXPOSURE * 3, 0, "repeated"),
        (DEATHS, EXPOSURE.sum(), 0, "the same population"),
    ],
)
def test_the_likely_slip_is_named(mortflow, file_of, deaths, exposure, status, cause):
    outcome = mortflow("lifetable", file_of(deaths=deaths, exposure=exposure))
    assert outcome.status == status
    assert cause in outcome.err


def test_a_data_set_of_a_run_is_vetted_too_unless_any_rates_are_meant(file_of):
    path = file_of(deaths=DEATHS / 1000, exposure=EXPOSURE)
    with pytest.raises(MortflowError, match="humanly possible"):
        read("table", path=path)
    assert read("table", path=path, any_rates=True).about.warnings == ()


def test_chance_in_a_village_is_not_taken_for_a_slip(tmp_path):
    villages = pd.DataFrame({"population": range(300)}).merge(
        pd.DataFrame({"age": GROUPS, "exposure": EXPOSURE / 10_000, "mean": DEATHS / 10_000}),
        how="cross",
    )
    villages["deaths"] = np.random.default_rng(1).poisson(villages.pop("mean"))
    villages.to_csv(tmp_path / "villages.csv", index=False)
    assert read("table", path=tmp_path / "villages.csv").about.warnings == ()


def test_records_of_life_expectancy_are_possible_and_slips_are_not():
    assert possible_expectancy([0, 0, 65, 100], [17.2, 98.1, 25, 2.8]).all()
    assert not possible_expectancy([0, 0, 100, 105, 0], [0.4, 140, 13, 9.1, np.nan]).any()


@needs_data
@pytest.mark.parametrize(("population", "year"), [("SWE", 1773), ("FRATNP", 1915), ("JPN", 2020)])
def test_famine_war_and_the_longest_lives_pass(tmp_path, population, year):
    counts = read("hmd", path=DATA / "hmd", populations=population, years=year)
    counts.table.to_csv(tmp_path / "own.csv", index=False)
    for dataset in (counts, read("table", path=tmp_path / "own.csv")):
        assert not any("death rate" in warning for warning in dataset.about.warnings)

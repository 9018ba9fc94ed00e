"""The study of deceleration on deaths with person-years."""

import numpy as np
import pandas as pd
import pytest
import whole_study
from deceleration.calibration import (
    AGE,
    ONSETS,
    PLATEAUS,
    analyse,
    person_years,
    rejections_in_years,
    true_ageing_rate,
    true_qx,
)
from quick_paper import quick_paper
from scipy.stats import binomtest
from sound_paper import faults

from mortflow.fitting.dispersion import scatter
from mortflow.studies.deceleration.age_ranges import AgeRanges
from mortflow.studies.deceleration.significance import BEARD
from mortflow.tables.dataset import About, Dataset


def table_of(observed):
    """Females and males by turns, from the year 2000."""
    frames = (
        pd.DataFrame({"population": "Utopia", "age": observed.age, "width": observed.width})
        .assign(sex=("female", "male")[index % 2], year=2000 + index // 2)
        .assign(deaths=observed.deaths[index], exposure=observed.exposure[index])
        for index in range(len(observed))
    )
    return pd.concat(frames, ignore_index=True)


def test_gompertz_years_are_rejected_five_per_cent_of_the_time():
    ratios = BEARD.ratio_on(person_years("gompertz", 10_000, 2000))
    assert binomtest((BEARD.p_value(ratios) <= 0.05).sum(), 2000, 0.05).pvalue > 0.01


@pytest.mark.slow
def test_allowing_for_dispersion_restores_the_level_that_scattered_rates_break():
    found = rejections_in_years(500_000, 400, shocks=0.03)
    assert found["p_value"] > 0.2
    assert max(found["dispersed_p_value"], found["logistic_dispersed_p_value"]) < 0.08


def test_the_deaths_needed_give_80_per_cent_power():
    power = analyse(person_years("kannisto", 1e8, 1), laws="gompertz").power().set_index("truth")
    ratios = BEARD.ratio_on(person_years("kannisto", power["deaths_needed"]["kannisto"], 800))
    assert np.mean(BEARD.p_value(ratios) <= 0.05) == pytest.approx(0.8, abs=0.04)


@pytest.mark.parametrize("width", [1, 5])
def test_a_huge_year_gives_back_its_truth(width):
    ages = np.arange(70.0, 110)
    observed = person_years("logistic", 1e9, 1, ages=ages, width=width)
    year = analyse(observed, laws="logistic", ages="70-109", ageing_step=20)
    truths = (ONSETS["logistic"], PLATEAUS["logistic"])
    for found, truth in zip(year.levelling().to_dict("records"), truths, strict=True):
        assert found["estimate"] == pytest.approx(truth, rel=0.002)
        assert 0.8 * truth < found["lower"] < found["estimate"] < found["upper"] < 1.3 * truth
    rates = year.ageing_rates()
    expected = true_ageing_rate("logistic", rates["age"].to_numpy())
    assert list(rates["ageing_rate"]) == pytest.approx(expected, rel=0.01)
    true = 1 - (1 - true_qx("logistic", ages)).reshape(-1, width).prod(axis=1)
    assert list(year.qx()["observed_qx"].dropna()) == pytest.approx(true, rel=0.005)
    assert year.back_test(100)["deviance"].max() < 60


def test_a_bend_across_wide_groups_does_not_count_as_dispersion():
    observed = person_years("logistic", 200_000, 200, ages=np.arange(60.0, 105), width=5)
    assert scatter(observed).dispersion.mean() < 1.5


def test_other_ranges_are_the_tests_on_those_ages_and_reach_beyond_the_studys():
    observed = person_years("kannisto", 100_000, 1, ages=np.arange(80.0, 112))
    table = table_of(observed).head(32)
    own = analyse(observed.at(slice(25)), laws="gompertz")
    own.keys = [{"population": "Utopia", "sex": "female", "year": 2000}]
    found = own.age_ranges(AgeRanges.of(table.head(25), table))
    ratios = found.set_index(["first_age", "last_age"])["likelihood_ratio"]
    assert set(ratios.index) == {(80, 104), (82, 104), (85, 104), (90, 104), (80, 99), (80, 109)}
    for (first, last), ratio in ratios.items():
        ages = (observed.age >= first) & (observed.age <= last)
        assert ratio == pytest.approx(BEARD.ratio_on(observed.at(ages))[0], abs=1e-4)


@pytest.mark.slow
def test_the_paper_speaks_of_years_and_compares_the_sexes(tmp_path):
    observed = person_years("kannisto", 100_000, 4, ages=AGE[:20])
    observed.deaths[1::2] = person_years("gompertz", 100_000, 2, ages=AGE[:20]).deaths
    observed.exposure[1::2] = person_years("gompertz", 100_000, 2, ages=AGE[:20]).exposure
    data = Dataset("counts", table_of(observed), About("Invented", simulated=True))
    quick = {"repeats": 10, "overstatement_years": 10, "ageing_step": 10, "laws": "kannisto"}
    paper = quick_paper(whole_study.run(tmp_path, "deceleration", data, **quick))
    assert faults(paper) == []
    assert "at ages 80 to 99" in paper.abstract
    assert "slow in 2 of 4 population-years" in paper.abstract
    assert "the ages are different cohorts" in paper.abstract
    assert "for females in 2 and for males in 0" in paper.text
    assert "binomial" not in paper.text

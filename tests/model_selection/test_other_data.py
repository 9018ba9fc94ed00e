"""The comparison on deaths with person-years, and on rates alone."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from model_selection.comparisons import QUICK, study, tables
from reference import DATA, needs_data
from scipy.stats import poisson
from statsmodels.sandbox.stats.runs import TotalRunsProb

from mortflow import MortflowError, MortflowWarning
from mortflow.fitting.comparable import compared_rows, schedule_batches
from mortflow.fitting.data_kinds import PERSON_YEARS
from mortflow.fitting.dispersion import scatter
from mortflow.fitting.residual_tests import chance_of_as_few_runs
from mortflow.sources.hmd import settings as hmd
from mortflow.studies.model_selection.comparing import compare
from mortflow.tables.dataset import About, Dataset

pytestmark = pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")

AGE = np.arange(80.0, 105)
KEYS = {"population": "Invented", "sex": "female", "year": 2000}
LINE = sm.add_constant(AGE)


def year(people=1e5, shocks=0.0, bend=0.0, age=AGE):
    random = np.random.default_rng(1)
    rate = 0.05 * np.exp(0.1 * (age - 80) - bend * (age - 80) ** 2)
    exposure = people * np.exp(-np.cumsum(rate))
    deaths = random.poisson(exposure * rate * np.exp(shocks * random.standard_normal(len(age))))
    return pd.DataFrame(
        {**KEYS, "age": age, "width": 1.0, "deaths": deaths.astype(float), "exposure": exposure}
    )


def glm(counts, design=LINE, **options):
    model = sm.GLM(counts["deaths"], design, sm.families.Poisson(), exposure=counts["exposure"])
    return model.fit(tol=1e-12, **options)


def observed(counts):
    return next(schedule_batches(counts))[1]


def rates(**columns):
    table = pd.DataFrame({**KEYS, "age": AGE, "width": 1.0} | columns)
    return Dataset("life_table", table, About("Invented"))


PERIODS = {
    ("SWE", "female", 2019, "80-104"): (
        "-158.072 -115.761 -690.623 -158.072 -115.472 -119.391 -114.578 -114.578 -115.448"
    ),
    ("IRL", "male", 2010, "60-99"): (
        "-170.969 -183.885 -907.370 -167.193 -170.969 -169.139 -164.205 -164.205 -177.288"
    ),
    ("USA", "female", 2019, "80-104"): (
        "-311.565 -312.935 -13378.489 -311.565 -219.292 -236.784 -210.291 -210.291 -191.602"
    ),
}
"""Log-likelihoods of the nine laws in their usual order, from a plain SciPy fitter."""


@needs_data
@pytest.mark.parametrize("schedule", PERIODS)
def test_period_schedules_have_the_check_values(mortflow, schedule):
    population, sex, time, ages = schedule
    path = DATA / "hmd" / population / "Deaths_1x1.txt.gz"
    flags = ("--sex", sex, "--years", time, "--ages", ages, "--folds", 0)
    found = mortflow("compare", path, *flags).table["log_likelihood"]
    assert list(found) == pytest.approx(list(map(float, PERIODS[schedule].split())), abs=0.005)


def test_criteria_dispersion_and_widened_errors_are_those_of_statsmodels():
    counts = year(shocks=0.03, bend=1e-3)
    given = QUICK | {"profile_intervals": True}
    found = tables(study(counts, laws=["gompertz", "log_quadratic"], **given))
    line, bent = glm(counts), glm(counts, np.vander(AGE - 80, 3))
    smooth = glm(counts, np.vander((AGE - 92) / 12, 7))
    dispersion = smooth.pearson_chi2 / smooth.df_resid
    fits = found["fits"].set_index("law").loc["gompertz"]
    assert dispersion > 2
    assert fits["objective"] == "poisson"
    assert fits["log_likelihood"] == pytest.approx(line.llf, abs=1e-4)
    assert fits["bic"] == pytest.approx(-2 * line.llf + 2 * np.log(counts["deaths"].sum()))
    assert fits["dispersion"] == pytest.approx(dispersion, rel=1e-3)
    gain = 2 * (bent.llf - line.llf)
    assert fits["delta_qaic"] == pytest.approx(gain / dispersion - 2, rel=2e-3)
    assert found["goodness_of_fit"]["pearson"][0] == pytest.approx(line.pearson_chi2, rel=1e-4)

    slope = found["parameters"].iloc[1]
    widened = glm(counts, scale=dispersion)
    assert slope["std_error"] == pytest.approx(line.bse.iloc[1], rel=1e-3)
    assert slope["dispersed_std_error"] == pytest.approx(widened.bse.iloc[1], rel=2e-3)
    width = slope["dispersed_upper"] - slope["dispersed_lower"]
    assert width == pytest.approx(2 * 1.96 * widened.bse.iloc[1], rel=0.01)


def test_the_cross_validation_error_is_that_of_refitting_by_statsmodels():
    counts = year()
    counts["deaths"] += 0.5
    chosen = study(counts, laws=["gompertz"])
    _, held = PERSON_YEARS.folds(observed(counts), 5, chosen.random("folds", *KEYS.values()))
    assert held.deaths.sum(axis=0) == pytest.approx(counts["deaths"])
    squares = 0
    for died in held.deaths:
        rest = counts.assign(deaths=counts["deaths"] - died, exposure=0.8 * counts["exposure"])
        squares += ((glm(rest).predict() / 4 - died) ** 2).sum()
    assert tables(study(counts, laws=["gompertz"], **QUICK | {"folds": 5}))["fits"][
        "cv_squared_error"
    ][0] == pytest.approx(squares, rel=1e-5)

    whole = year()
    _, held = PERSON_YEARS.folds(observed(whole), 5, chosen.random("folds", *KEYS.values()))
    error = 0
    for died in held.deaths:
        rest = whole.assign(deaths=whole["deaths"] - died, exposure=0.8 * whole["exposure"])
        error -= poisson.logpmf(died, glm(rest).predict() / 4).sum()
    assert compare(study(whole, laws=["gompertz"]))["cv_error"][0] == pytest.approx(error, abs=1e-3)


def test_thinning_keeps_the_rates_and_scales_the_deaths():
    one = observed(year())
    kept = PERSON_YEARS.thinned(one, 0.1, 400, np.random.default_rng(0))
    assert kept.rates().mean(axis=0) == pytest.approx(one.rates()[0], rel=0.03)
    assert kept.deaths.sum(axis=1).mean() == pytest.approx(one.deaths.sum() / 10, rel=0.005)


def test_five_year_groups_give_back_the_law_of_the_single_years():
    counts = year(1e9)
    groups = counts.groupby(AGE // 5).agg({"age": "min", "deaths": "sum", "exposure": "sum"})
    slopes = [
        tables(study(table, laws=["gompertz"], **QUICK))["parameters"]["estimate"][1]
        for table in (counts, groups.assign(**KEYS, width=5.0))
    ]
    assert slopes == pytest.approx([0.1, 0.1], rel=0.005)


def test_infancy_does_not_count_as_dispersion():
    age = np.arange(0.0, 100)
    rate = 0.02 * np.exp(-2 * age) + 1e-3 * np.exp(-(((age - 20) / 3) ** 2)) + 3e-5 * 1.1**age
    deaths = np.random.default_rng(0).poisson(1e7 * rate).astype(float)
    counts = pd.DataFrame({**KEYS, "age": age, "width": 1.0, "deaths": deaths, "exposure": 1e7})
    assert scatter(observed(counts)).dispersion[0] < 1.5


@pytest.mark.parametrize(
    ("counts", "verdict", "caution"),
    [
        (year(), "fits", None),
        (year(1e6, shocks=0.03), "scattered", "read delta_qaic"),
        (year(1e6, bend=1e-3), "misses", "misses the shape"),
        (year().assign(deaths=glm(year()).predict()), "too_smooth", "graduated"),
        (year(30), "untested", "can hardly tell"),
    ],
)
def test_each_kind_of_misfit_gets_its_verdict_and_its_warning(counts, verdict, caution):
    chosen = study(counts, laws=["gompertz"], **QUICK)
    assert tables(chosen)["goodness_of_fit"]["verdict"][0] == verdict
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MortflowWarning)
        compare(chosen)
    said = " ".join(str(each.message) for each in caught)
    assert caution in said if caution else not said


@pytest.mark.parametrize(("runs", "above", "below"), [(2, 3, 4), (5, 10, 15), (12, 14, 9)])
def test_the_chance_of_few_runs_is_that_of_statsmodels(runs, above, below):
    assert chance_of_as_few_runs(runs, above, below) == pytest.approx(
        TotalRunsProb(above, below).cdf(runs)
    )


def test_rates_are_ranked_by_least_squares_on_their_logarithms():
    mx = (year(bend=3e-4)["deaths"] / year(bend=3e-4)["exposure"]).to_numpy()
    with pytest.warns(MortflowWarning, match="only a description"):
        row = compare(study(rates(mx=mx), laws=["gompertz"])).iloc[0]
    squares = sm.OLS(np.log(mx), LINE).fit().ssr
    held_out = 0
    for fold in range(5):
        kept = np.arange(25) % 5 != fold
        predicted = sm.OLS(np.log(mx[kept]), LINE[kept]).fit().predict(LINE[~kept])
        held_out += ((np.log(mx[~kept]) - predicted) ** 2).sum()
    assert row["aic"] == pytest.approx(25 * np.log(squares / 25) + 4, abs=1e-4)
    assert row["cv_error"] == pytest.approx(held_out, rel=1e-4)
    assert row[["log_likelihood", "dispersion", "delta_qaic"]].isna().all()


@pytest.mark.parametrize("width", [1, 5])
def test_probabilities_that_follow_gompertz_are_not_bent_by_becoming_rates(width):
    age = np.arange(60.0, 105, width)
    hazard = 0.05 / 0.1 * np.exp(0.1 * (age - 80)) * np.expm1(0.1 * width)
    data = rates(age=age, width=float(width), qx=-np.expm1(-hazard))
    found = tables(study(data, laws=["gompertz"], ages="60-104", **QUICK))
    assert found["parameters"]["estimate"][1] == pytest.approx(0.1, rel=0.003)
    assert found["example_rates"]["residual"].abs().max() < 0.004


def test_an_age_with_deaths_but_no_person_years_takes_no_part():
    counts = year()
    counts.loc[24, "exposure"] = 0
    rows = compared_rows(Dataset("counts", counts, About("")), study(counts).settings, "here")
    assert rows["deaths"].sum() == counts["deaths"][:24].sum()
    assert tables(study(counts, laws=["gompertz"], **QUICK))["winners"]["last_age"][0] == 103


def test_too_few_rates_are_refused_with_the_laws_that_they_allow():
    data = rates(age=AGE[::5], width=5.0, mx=[0.06, 0.1, 0.18, 0.27, 0.4])
    with pytest.raises(MortflowError, match=r"(?s)rates at 5 .*needs 6.*--laws gompertz,beard\)"):
        compare(study(data, laws=["gompertz", "beard", "logistic"]))
    assert compare(study(data, laws=["gompertz", "beard"]))["aic"].notna().all()


def test_a_folder_of_populations_is_shared_among_jobs_though_none_is_named(tmp_path):
    for code in ("DNK", "FRATNP", "GBR_SCO", "SWE"):
        (tmp_path / code).mkdir()
    source = hmd.Settings(source="hmd", path=tmp_path, years="1950-2019")
    assert source.expected_schedules() == 4 * 70 * 2


def test_rates_of_zero_are_not_left_out_in_silence():
    mx = np.where(AGE == 102, 0, 0.05 * 1.1 ** (AGE - 80))
    with pytest.warns(MortflowWarning, match="zero or missing are left out"):
        compare(study(rates(mx=mx), laws=["gompertz"]))

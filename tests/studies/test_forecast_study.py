"""The forecast study, on populations whose future is known."""

import numpy as np
import pandas as pd
import pytest
from quick_paper import quick_paper
from scipy.special import expit, logit
from sound_paper import faults
from whole_study import run, stored

from mortflow.errors import MortflowError
from mortflow.forecasting.values import Values
from mortflow.sources.study.life_tables import as_dataset
from mortflow.sources.study.settings import Settings as FromStudy
from mortflow.studies.forecast.annuity import SOURCE_COLUMNS, one_life_variance, sources
from mortflow.studies.forecast.expectancy import checked
from mortflow.studies.forecast.findings import sound_values, verdicts
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.forecast.standings import standings
from mortflow.tables.dataset import About, Dataset

CHEAP = {"paths": 100, "refits": 10, "horizon": 10, "holdout": 3, "origins": 2, "origin_step": 2}
CHEAP |= {"models": ["lee_carter", "no_change"], "other_closures": [], "kept_paths": 3}


def true_rate(age, year, fall=0.02):
    odds = 0.012 * np.exp(0.105 * (age - 65) - fall * (year - 2000))
    return odds / (1 + odds)


def population(years=range(2000, 2020), ages=range(60, 95), people=2e5, sexes=("male",), **about):
    cells = pd.MultiIndex.from_product(
        [["Utopia"], sexes, years, np.array(ages, float)],
        names=["population", "sex", "year", "age"],
    ).to_frame(index=False)
    expected = people * true_rate(cells["age"], cells["year"])
    deaths = np.random.default_rng(1).poisson(expected).astype(float)
    rows = cells.assign(width=1.0, deaths=deaths, exposure=people)
    return Dataset("counts", rows, About("Utopia", **about))


def true_values(year, cohort, interest=0.03):
    """Life expectancy and the annuity-due at 65, summed directly.

    The true logits fall in a straight line. What is asked of Lee-Carter is that the logarithms go
    on as they did from 2000 to 2019, with a line through the logits of ages 80 to 94 beyond them.
    """
    ages, mx = np.arange(65, 125), []
    for age, when in zip(ages, year + (ages - 65) * cohort, strict=True):
        first, last = true_rate(ages, 2000), true_rate(ages, 2019)
        rates = last * (last / first) ** ((when - 2019) / 19)
        line = np.polyfit(ages[15:30], logit(rates[15:30]), 1)
        mx.append(rates[age - 65] if age < 95 else expit(np.polyval(line, min(age, 110))))
    mx = np.array(mx)
    alive = np.append(1, np.cumprod(1 - mx / (1 + mx / 2)))
    return alive.sum() - 0.5, alive @ (1 + interest) ** -np.arange(61.0)


def forecast(folder, data, **settings):
    return run(folder, "forecast", data, **CHEAP | settings)


def paper_of(results):
    paper = quick_paper(results)
    assert not faults(paper)
    return paper


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    return forecast(tmp_path_factory.mktemp("steady"), population(), other_closures="gompertz")


def test_a_steady_fall_is_forecast_by_period_and_by_cohort(steady):
    found = steady.table("summary").iloc[0]
    assert found["latest_ex"] == pytest.approx(true_values(2019, False)[0], abs=0.03)
    assert found["ex"] == pytest.approx(true_values(2029, False)[0], abs=0.06)
    cohort, period = true_values(2020, True), true_values(2020, False)
    assert found[["cohort_ex", "annuity_due"]].tolist() == pytest.approx(cohort, abs=0.08)
    assert found["period_shortfall"] == pytest.approx(1 - period[1] / cohort[1], abs=0.003)


def test_the_exported_tables_give_the_quoted_values_and_say_that_they_are_projected(steady):
    found, file = steady.table("summary").iloc[0], steady.folder / "tables/cohort_life_tables.csv"
    rows = steady.table("cohort_life_tables").query("cohort == 1955")
    open_group = rows["lx"].iloc[-1] * np.exp(-rows["mx"].iloc[-1] * np.arange(1, 100))
    alive = np.append(rows["lx"], open_group)
    annuity = alive @ 1.03 ** -np.arange(len(alive)) / alive[0]
    assert annuity == pytest.approx(found["annuity_due"], abs=1e-3)
    last = steady.table("life_tables").query("year == 2029 and age >= 65")
    assert last["Lx"].sum() / last["lx"].iloc[0] == pytest.approx(found["ex"])
    assert np.isinf(last["width"].iloc[-1])
    source = FromStudy(source="study", study="study")
    assert as_dataset(source, file, steady.settings.rates_are, None).about.projected


def test_the_stored_paths_give_the_intervals(steady):
    paths = steady.table("paths").query("basis == 'cohort' and year == 2020 and age == 65")
    limits = paths["annuity_due"].quantile([0.025, 0.975]).tolist()
    found = steady.table("summary").iloc[0]
    assert limits == pytest.approx([found["annuity_due_lower"], found["annuity_due_upper"]])
    whole = steady.table("annuity_sources").set_index("source").loc["all"]
    assert limits == pytest.approx([whole["low"], whole["high"]], abs=1e-3)
    rates = steady.table("rate_paths")
    assert rates.groupby("path").size().to_dict() == dict.fromkeys([1, 2, 3], 10 * 35)
    assert rates["mx"].to_numpy() == pytest.approx(true_rate(rates["age"], rates["year"]), rel=0.1)


def test_a_law_that_does_not_level_off_makes_the_annuity_cheaper(steady):
    laws = steady.table("annuity_variants").query("source == 'closure'").set_index("variant")
    kannisto, gompertz = laws.loc[["kannisto", "gompertz"], "annuity_due"]
    spread = steady.table("annuity_sources").set_index("source")["share"]
    assert spread["closure"] == pytest.approx((kannisto - gompertz) / kannisto)
    assert spread["closure"] > 0
    assert "model" not in spread  # "no change" is no rival view of the future


def test_the_share_that_meets_the_closing_law_is_the_cohorts(steady):
    k = np.arange(30)
    alive = np.exp(-true_rate(65 + k, 2020 + k).sum())
    assert steady.table("summary")["reaching_closure"].item() == pytest.approx(alive, abs=0.01)


def test_the_model_that_makes_most_of_a_range_is_named():
    cohort = {"population": "A", "sex": "male", "year": 2020, "age": 65}
    prices = {"variant": ["apc", "m7", "cbd", "plat"], "annuity_due": [20.2, 17, 19.8, 20]}
    variants = pd.DataFrame(cohort | prices | {"source": "model"})
    lead = pd.DataFrame([cohort | {"basis": "cohort", "annuity_due": 20, "annuity_due_lower": 19}])
    found = sources(variants, pd.DataFrame(columns=SOURCE_COLUMNS), lead).iloc[0]
    assert found["outlier"] == "m7"
    assert [found["share"], found["share_without"]] == pytest.approx([0.16, 0.02])


def test_a_forecast_that_is_hardly_credible_enters_no_range():
    rows = pd.DataFrame({"population": "A", "sex": "male", "model": ["apc", "m7", "cbd"], "ex": 20})
    members = rows.assign(status=["ok", "ok", "failed"])
    cautions = rows.assign(check=["dispersion", "implausible", "status"])
    assert sound_values(rows, members, cautions)["model"].tolist() == ["apc"]


def test_what_is_withheld_has_its_reason():
    central, paths = [20, 20, 20, 90], [[19, 10, 19, 89], [21, 30, 90, 91]]
    found = Values(
        pd.DataFrame({"age": [65] * 4}), {"ex": np.array([central, *paths], float)}, 0.95
    )
    assert checked(found)["check"].tolist() == ["ok", "wide", "impossible_interval", "impossible"]


def test_one_lifes_variance_is_the_textbooks():
    dx, v = np.array([0.1, 0.2, 0.3, 0.4]), 1 / 1.05
    first, second = (dx @ v ** (moment * np.arange(1, 5)) for moment in (1, 2))
    assert one_life_variance(dx, 0.05) == pytest.approx((second - first**2) / (1 - v) ** 2)


def test_a_model_is_judged_on_the_origins_that_it_shares_with_the_first():
    errors = [("lee_carter", 1990, 0.30), ("lee_carter", 2000, 0.10), ("apc", 2000, 0.12)]
    rows = pd.DataFrame(errors, columns=["model", "origin", "log_mx_rmse"]).assign(
        population="A", sex="male", shock=False, ex_error=-0.1, covered=0.8, crps=0.1, mx_coverage=1
    )
    settings = Settings(kind="forecast", dataset="any", models=["lee_carter", "apc"])
    apc = verdicts(standings(rows, "lee_carter", []), settings).set_index("model").loc["apc"]
    assert apc["log_mx_ratio"] == pytest.approx(1.2)
    assert (apc["wins"], apc["log_mx_verdict"], apc["short_coverage"]) == (0, "worse", True)


def test_models_of_old_age_are_left_out_of_young_ages_unless_asked_for():
    def models(**given):
        return set(Settings(kind="forecast", dataset="any", **given).models)

    assert models() - models(ages="0-99") == models() - models(at_ages=0) == {"cbd", "m7", "plat"}
    assert models(ages="0-99", models="cbd") == {"cbd"}


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        ({"years": range(2000, 2003)}, {}, "three years"),
        ({"years": range(2000, 2006)}, {"models": "apc"}, "cohort term needs"),
        ({}, {"shock_years": 1918}, "no such year"),
        ({}, {"at_ages": 40}, "taken from age 60"),
    ],
)
def test_what_cannot_be_forecast_is_refused_before_any_work(tmp_path, data, settings, message):
    with pytest.raises(MortflowError, match=message) as refusal:
        forecast(tmp_path, population(**data), **settings)
    assert any(entry.path.name == "suitability.py" for entry in refusal.traceback)


@pytest.mark.slow
def test_results_do_not_depend_on_the_sharding(tmp_path):
    data, settings = (
        population(sexes=("female", "male")),
        {"models": "lee_carter", "interest": None},
    )
    one, three = (forecast(tmp_path / str(n), data, schedules=n, **settings) for n in (1, 300))
    assert len(list((three.folder / "parts").iterdir())) == 3
    assert stored(one) == stored(three)


@pytest.mark.slow
def test_the_paper_says_when_another_model_did_better(tmp_path):
    results = forecast(tmp_path, population(projected=True), models=["no_change", "lee_carter"])
    paper = quick_paper(results, figures=False)
    assert "Lee-Carter forecast the death rates better than “no change”" in paper.abstract
    assert "has a worse record than Lee-Carter" in paper.text
    assert "themselves a projection" in paper.findings[0]


@pytest.mark.slow
def test_a_final_shock_is_named_and_does_not_set_the_forecast(tmp_path, steady):
    data = population(years=range(2000, 2021))
    data.table.loc[data.table["year"] == 2020, "deaths"] *= 1.25
    results = forecast(tmp_path, data, horizon=9)
    paper = quick_paper(results, figures=False)
    assert "end in a shock (2020)" in paper.abstract
    assert "with the shock years kept" in paper.text
    assert paper.headlines["life_expectancy"] == pytest.approx(steady.table("summary")["ex"][0])


@pytest.mark.slow
def test_rates_that_cannot_be_closed_in_a_far_year_still_give_period_values(tmp_path):
    data = population()
    flattening = (data.table["age"] - 60) * (data.table["year"] - 2000)
    data.table["deaths"] *= np.exp(-0.001 * flattening)
    results = forecast(tmp_path, data, models="lee_carter", horizon=3, origins=1)
    assert set(results.table("life_expectancy").dropna(subset="ex")["basis"]) == {"period"}
    paper = quick_paper(results, figures=False)
    assert "is forecast to go from" in paper.abstract
    assert "quote no annuity" in paper.abstract
    assert "no life expectancy of some cohorts by Lee-Carter" in paper.text


@pytest.mark.slow
def test_a_short_series_of_the_young_gets_rates_alone_and_is_called_untested(tmp_path):
    paper = paper_of(forecast(tmp_path, population(years=range(2000, 2008), ages=range(30, 60))))
    assert "We give no life expectancy" in paper.abstract
    assert "The forecast is untested" in paper.abstract
    assert "annuity" not in paper.abstract


@pytest.mark.slow
def test_a_chance_low_in_the_last_year_is_not_taken_for_a_forecast_rise(tmp_path):
    data = population()
    rows = data.table.assign(deaths=data.table["exposure"] * true_rate(data.table["age"], 2000))
    rows.loc[rows["year"] == 2019, "deaths"] *= np.where(rows["age"][:35] >= 65, 1.08, 0.5)
    rows["deaths"] = np.random.default_rng(1).poisson(rows["deaths"] / 100).astype(float)
    data = Dataset("counts", rows.assign(exposure=2e3), data.about)
    results = forecast(tmp_path, data, models=["combination"], horizon=2, shock_years=[], level=0.5)
    found = results.table("summary").iloc[0]
    assert found["latest_ex"] < found["ex_lower"]
    assert abs(found["gain_per_decade"]) < 0.6
    assert not results.table("checks").set_index("check")["passed"]["clear_change"]
    assert "one year’s value is partly chance" in paper_of(results).abstract

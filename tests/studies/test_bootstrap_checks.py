import numpy as np
import pandas as pd
import pytest
from awkward_data import schedule
from cohorts import ssdi
from quick_paper import quick_paper
from sound_paper import faults, of_error
from whole_study import amend, read

from mortflow.errors import MortflowError, MortflowWarning

GOMPERTZ = {"law": "gompertz", "histories": 20}


def counts(first, last, lives=1e6):
    return schedule(
        "person_years", np.arange(first, last + 2.0), lives, 1, np.random.default_rng(2)
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ages": "70-84"}, "needs 6 age groups with deaths"),
        ({"objective": "binomial"}, "binomial likelihood needs counts"),
        ({"example": {"sex": "female"}}, "no schedule matches"),
    ],
)
def test_what_cannot_be_fitted_is_refused_at_once(study, settings, message):
    with pytest.raises(MortflowError, match=message) as refusal:
        study("bootstrap", "county.csv", **settings)
    assert of_error(refusal.value).outcome == "refusal"


def test_a_schedule_with_too_few_ages_is_left_out_beside_one_with_enough(study):
    both = pd.concat([counts(70, 71).assign(sex="female"), counts(70, 90).assign(sex="male")])
    with pytest.warns(MortflowWarning, match="could not be fitted to females"):
        results = study("bootstrap", both, **GOMPERTZ)
    assert set(results.table("estimates")["sex"]) == {"male"}
    assert results.table("fits")["law_fits"].tolist() == [False, True]


def test_an_interval_from_a_chosen_size_is_not_passed_off_as_the_tables(study):
    paper = quick_paper(study("bootstrap", read("soa", ids=23027), histories=20), figures=False)
    assert paper.findings[0].startswith("In tables of 20,000 lives")
    assert "a size that we chose" in paper.abstract
    assert "lie beyond the fitted ages" in paper.abstract
    assert "project" in paper.abstract


def test_intervals_are_widened_by_the_root_of_pearsons_dispersion(study):
    results = study("bootstrap", ssdi(), ages="80-99", **GOMPERTZ)
    seen = ssdi().table.merge(results.table("rates"), on="age")
    expected = seen["alive"] * seen["estimate"]
    pearson = ((seen["deaths"] - expected) ** 2 / (expected * (1 - seen["estimate"]))).sum()
    assert results.table("fits")["dispersion"].item() == pytest.approx(pearson / 18)
    rows = results.table("estimates")
    widths = (rows["widened_upper"] - rows["widened_lower"]) / (rows["upper"] - rows["lower"])
    assert np.allclose(widths, np.sqrt(pearson / 18))
    assert "describe the curve and not the people" in quick_paper(results, figures=False).abstract


def test_an_impossible_life_expectancy_is_withheld(study):
    results = study("bootstrap", counts(1, 25), **GOMPERTZ)
    life = results.table("estimates").set_index("quantity").loc["life_expectancy"]
    assert not life["possible"] and np.isnan(life["estimate"])
    paper = quick_paper(results, figures=False)
    assert "is withheld" in paper.abstract and faults(paper) == []


def test_rates_that_run_in_waves_round_the_law_are_a_misfit(study):
    age = np.arange(60, 90)
    rates = pd.DataFrame({"age": age, "mx": 2e-5 * np.exp(0.1 * age + 0.1 * np.sin(age / 2))})
    fit = study("bootstrap", rates, **GOMPERTZ).table("fits").iloc[0]
    assert not fit["law_fits"] and not fit["overdispersed"]


@pytest.mark.parametrize(("radix", "fits"), [(500, True), (200_000, False)])
def test_rates_without_counts_are_judged_at_the_drawn_size(study, radix, fits):
    age = np.arange(60, 90)
    qx = 2e-5 * np.exp(0.1 * age + 0.05 * (-1) ** age)
    results = study("bootstrap", pd.DataFrame({"age": age, "qx": qx}), radix=radix, **GOMPERTZ)
    fit, fitted = results.table("fits").iloc[0], results.table("rates")["estimate"].to_numpy()
    alive = radix * np.append(1, np.cumprod(1 - qx)[:-1])
    terms = (alive * (qx - fitted) ** 2 / (fitted * (1 - fitted)))[alive * fitted >= 5]
    assert fit["drawn_dispersion"] == pytest.approx(terms.sum() / (len(terms) - 2))
    assert fit["law_fits"] == fits and not fit["overdispersed"]
    assert ("finds no misfit" in quick_paper(results, figures=False).text) == fits


def test_a_test_of_fit_that_could_not_be_made_is_not_reported_as_passed(study):
    age = np.arange(60, 70)
    rates = pd.DataFrame({"age": age, "qx": 2e-5 * np.exp(0.1 * age + 0.05 * (-1) ** age)})
    text = quick_paper(study("bootstrap", rates, radix=200, **GOMPERTZ), figures=False).text
    assert "could have gone unseen" in text and "finds no misfit" not in text


def test_the_tables_judge_each_parameter_and_the_conclusion_says_what_it_is(study):
    results = study("bootstrap", counts(60, 90, lives=3000), age_origin=0, **GOMPERTZ)
    rows = results.table("estimates").set_index("quantity")
    assert rows["cv"]["beta"] < 0.1 < rows["cv"]["alpha"]
    assert list(rows.index[rows["imprecise"]]) == ["alpha"]
    assert results.table("overview")["imprecise"].tolist() == [1, 0, 0]
    paper = quick_paper(results, figures=False)
    assert faults(paper) == [] and "confirm" not in paper.abstract
    assert "They fix the rate of ageing (β) precisely" in paper.conclusion
    assert "of the estimate for the level of mortality (α)" in paper.conclusion

    amend(results, "fits", status="unconfirmed", draws_unconfirmed=12)
    paper = quick_paper(results, figures=False)
    assert "could not confirm the Gompertz fit" in paper.abstract
    assert "12 could not be confirmed" in paper.text and "A better fit" in paper.conclusion

"""The number of subpopulations is a finding only where the data determine it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from awkward_data import Awkward
from quick_paper import quick_paper
from sound_paper import judge
from whole_study import amend, read, run

from mortflow import MortflowError, fit
from mortflow.fitting.mixtures import fit_mixtures
from mortflow.fitting.observed import Observed
from mortflow.laws import integration
from mortflow.laws.mixture_formulas import never_dying, survivors
from mortflow.laws.mixtures import mixture

KIND = "heterogeneous_gompertz"
AGE = np.arange(100.0)
TWO = [0.03, 0.3, 0.02, 0.97, 1e-4, 0.08]


def drawn(folder, truth=TWO, waves=0.0, scatter=0.03):
    noise = np.random.default_rng(4).normal(0, scatter, 100) + waves * np.sin(AGE / 2.5)
    mx = integration.mx(mixture(len(truth) // 3), truth, AGE) * np.exp(noise)
    pd.DataFrame({"age": AGE.astype(int), "mx": mx}).to_csv(folder / "rates.csv", index=False)
    return read("table", path=folder / "rates.csv")


def checked(folder, data, groups):
    results = run(folder, KIND, data, groups=groups, forms="discrete", starts=12)
    return results, results.table("checks").iloc[0]


def test_two_true_subpopulations_are_determined_only_if_three_were_tried(tmp_path):
    data = drawn(tmp_path)
    results, check = checked(tmp_path / "three", data, 3)
    assert (check["groups"], check["determined"]) == (2, True)
    assert check["largest_share"] == pytest.approx(0.97, abs=0.003)
    assert "BIC prefers two subpopulations" in quick_paper(results).abstract

    results, check = checked(tmp_path / "two", data, 2)
    assert (check["groups"], check["at_edge"], check["determined"]) == (2, True, False)
    paper = quick_paper(results)
    assert "not determined. BIC is lowest with two subpopulations, the most" in paper.findings[0]
    assert paper.headlines["subpopulations"] == "not determined"


def test_waves_in_the_residuals_or_a_publishers_graduation_leave_the_number_open(tmp_path):
    _, check = checked(tmp_path / "waves", drawn(tmp_path, waves=0.1), 3)
    assert (check["in_waves"], check["graduated"], check["determined"]) == (True, False, False)
    assert not check["bic_applies"]
    data = drawn(tmp_path)
    smoothed = replace(data, about=replace(data.about, graduated=True))
    _, check = checked(tmp_path / "smoothed", smoothed, 3)
    assert (check["in_waves"], check["graduated"], check["determined"]) == (False, True, False)


def test_the_forms_are_ranked_only_where_bic_applies(tmp_path):
    results = run(tmp_path, KIND, drawn(tmp_path), groups=2, starts=6)
    assert results.table("checks")["bic_applies"].all()
    amend(results, "checks", worse_form=[False, True])
    assert "The continuous form fits better" in quick_paper(results, figures=False).abstract
    for applies in ([False, False], [False, True]):
        amend(results, "checks", bic_applies=applies)
        assert "form fits" not in quick_paper(results, figures=False).text


@pytest.mark.parametrize("form", ["discrete", "continuous"])
def test_the_share_that_never_dies_is_the_limit_of_the_survivors(form):
    parameters = np.array([0.1, 0.3, -0.2, 0.2, 0.002, -0.001, 0.7, 1e-4, 0.08])
    limit = survivors(parameters, form, 30_000)[:, -1].sum()
    assert never_dying(parameters, form) == pytest.approx(limit, rel=1e-5)
    assert limit == pytest.approx(0.1 * np.exp(-1.5) + 0.2 * np.exp(-2), rel=0.1)


def test_the_paper_says_who_is_left_at_the_last_age(tmp_path):
    results, check = checked(
        tmp_path, drawn(tmp_path, [0.03, 0.3, -0.2, *TWO[3:]], scatter=1e-3), 2
    )
    assert check["never_dying"] == pytest.approx(0.03 * np.exp(-1.66), rel=0.03)
    fading, ageing = 0.03 * np.exp(-1.66), 0.97 * np.exp(-1e-4 * np.exp(0.08 * AGE[:99]).sum())
    assert check["fading_share"] == pytest.approx(fading / (fading + ageing), rel=0.02)
    assert "of the living at 99 have a risk that falls with age" in quick_paper(results).abstract


@pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")
def test_the_study_and_fit_give_the_same_mixture_under_any_seed(tmp_path):
    data = drawn(tmp_path)
    results = run(tmp_path, KIND, data, groups=3, forms="discrete", seed=7)
    theirs = results.table("subpopulations").query("groups == 3")[["rho", "m0", "beta"]]
    ours = fit(data, KIND, groups=3)
    assert ours["estimate"].to_numpy() == pytest.approx(theirs.to_numpy().ravel(), rel=1e-6)


@pytest.mark.slow
def test_a_search_too_small_to_find_its_best_fit_twice_does_not_say_ok():
    irish = read("soa", ids=2580).table.query("age <= 102")
    rates = Observed(np.arange(103.0), np.ones(103), qx=irish["qx"].to_numpy()[None])
    randoms = [np.random.default_rng(seed) for seed in range(6)]
    fits = fit_mixtures(rates.take([0] * 6), "log_squares", 5, randoms, starts=2)[-1]
    short = fits.loss > 0.7
    assert short.any()
    assert "ok" not in fits.status[short]


@pytest.mark.slow
def test_irish_females_get_the_best_known_five_and_a_range_for_the_largest(tmp_path):
    results = run(tmp_path, KIND, read("soa", ids=2580), forms="discrete")
    assert results.table("fits").query("groups == 5")["rss"].item() < 0.6991
    check = results.table("checks").iloc[0]
    assert (check["at_edge"], check["in_waves"], check["determined"]) == (True, True, False)
    assert check["largest_share_high"] - check["largest_share_low"] > 0.05


def test_parts_of_a_year_are_refused_for_the_discrete_form_alone(tmp_path):
    data = drawn(tmp_path)
    halves = replace(data, table=data.table.assign(age=AGE / 2, width=0.5))
    with pytest.raises(MortflowError, match="forms: continuous"):
        run(tmp_path, KIND, halves)
    assert len(run(tmp_path, KIND, halves, forms="continuous", groups=1).table("checks")) == 1


@pytest.mark.parametrize(
    ("case", "outcome"),
    [
        ("small-person_years-one-0", "paper"),
        ("grouped-rates-one-0", "paper"),
        ("short-records-one-0", "refusal"),
    ],
)
def test_awkward_data_end_in_a_sound_paper_or_an_early_refusal(tmp_path, case, outcome):
    verdict = judge(tmp_path, KIND, Awkward.named(case))
    assert verdict.outcome == outcome, verdict.detail

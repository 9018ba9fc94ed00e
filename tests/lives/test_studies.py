"""Both studies of laws on single lives, and the words of their papers where the truth is known."""

import numpy as np
import pandas as pd
import pytest
from lives.plateau_calibration import censored
from quick_paper import quick_paper
from reference import DATA, needs_data
from simulated_lives import followed, register
from sound_paper import faults
from whole_study import paper_text, read, run

import mortflow
from mortflow.errors import MortflowError
from mortflow.fitting.lives.fits import Sample
from mortflow.studies.deceleration.oldest_old.power import Power
from mortflow.tables.dataset import About, Dataset


def test_settings_for_counts_are_not_listed_for_single_lives():
    from mortflow.studies.deceleration.settings import Settings

    on_counts = Settings(kind="deceleration", dataset="lives")
    on_lives = on_counts.for_records()
    assert on_counts.unused() == {"thresholds", "slope"}
    assert {"laws", "simulations", "repeats"} < on_lives.unused() < set(Settings.model_fields)
    assert on_lives.unused().isdisjoint({"thresholds", "slope", "significance", "level", "ages"})


def dataset(lives):
    return Dataset("records", lives, About("Lives", simulated=True))


def sound(results, figures=False):
    paper = quick_paper(results, figures)
    assert faults(paper) == []
    return paper


@pytest.mark.parametrize(
    ("size", "slope", "verdict", "said"),
    [
        (20_000, 0, "level", "cannot be rejected (p"),
        (200, 0, "undecided", "a plateau is not shown either"),
        (20_000, 0.1, "rises", "does not clearly beat a hazard that rises without limit"),
    ],
)
def test_the_paper_claims_a_plateau_only_with_the_power_to(tmp_path, size, slope, verdict, said):
    lives = register(size, np.random.default_rng(1), beta=slope)
    results = run(tmp_path, "deceleration", dataset(lives), thresholds=105)
    assert results.table("plateau")["verdict"].tolist() == [verdict]
    abstract = sound(results, figures=size < 1000).abstract
    assert said in abstract
    assert "A limit to life is not supported" in abstract


def test_a_true_limit_to_life_is_found_with_its_age(tmp_path):
    excess = 10 * (1 - np.random.default_rng(2).random(3000) ** 0.25)
    lives = register(10, np.random.default_rng(2)).iloc[[0] * 3000].reset_index(drop=True)
    lives = lives.assign(entry=105.0, exit=105 + excess, latest_exit=130.0)
    results = run(tmp_path, "deceleration", dataset(lives), thresholds=105)
    (found,) = results.table("limit").itertuples()
    assert found.oldest < found.limit_lower < 115 < found.limit_upper < 118
    assert found.shape == pytest.approx(-0.25, abs=0.03)
    assert "A limit to life, at age 115, is supported." in sound(results).abstract


def test_power_is_that_of_the_information_in_lives_followed_to_the_end():
    lives = censored(4000, np.random.default_rng(3), 0).assign(died=True)
    lives["exit"] = 105 + np.random.default_rng(3).exponential(2, len(lives))
    power = Power(Sample({}, lives, lives[[]]), 105, 0.5, 0.05)
    # The slope's standard error is the hazard over the root of the deaths.
    assert power.against(1.96 * 0.5 / np.sqrt(4000)) == pytest.approx(0.5, abs=0.04)
    assert power.slope_detected() == pytest.approx(2.8 * 0.5 / np.sqrt(4000), rel=0.08)


def test_long_windows_do_not_trap_the_search_on_a_hazard_that_fades():
    lives = register(2000, np.random.default_rng(4), beta=0, years=40)
    assert Power(Sample({}, lives, lives[[]]), 105, 0.7, 0.05).against(0.05) > 0.3


def test_the_study_the_command_and_the_function_agree_on_covariates(tmp_path, request):
    lives = followed(1200, np.random.default_rng(5), log_ratio=0.5).round(6)
    lives["sex"] = np.where(lives.index % 2, "male", "female")
    path, laws = tmp_path / "lives.csv", ["constant", "gompertz"]
    lives.to_csv(path, index=False)
    data = read("records", path=path, keep_columns="x")
    results = run(tmp_path, "model_selection", data, laws=laws, covariates=["x", "sex"], folds=2)
    words = ("compare", path, "--laws", ",".join(laws), "--covariates", "x,sex", "--folds", 2)
    command = request.getfixturevalue("mortflow")(*words).table
    function = mortflow.compare(path, laws, covariates=["x", "sex"], folds=2)
    fits = results.table("fits")
    for other in (command, function):
        assert other["aic"].tolist() == pytest.approx(fits["aic"])
    assert (fits["aic"] + 2 * fits["log_likelihood"]).tolist() == pytest.approx([6, 8])
    assert (fits["bic"] - fits["aic"])[1] == pytest.approx(4 * (np.log(lives["died"].sum()) - 2))
    assert (fits["cv_error"] > -fits["log_likelihood"]).all()
    assert fits["fit"].tolist() == ["misses", "fits"]
    estimates = mortflow.fit(path, "gompertz", covariates=["x", "sex"], age_origin=59)
    ratio = np.exp(estimates.set_index("parameter")["estimate"]["x"])
    abstract = sound(results, figures=True).abstract
    assert "Gompertz has the lowest AIC" in abstract
    assert f"{ratio:.2f} for “x”" in abstract


@pytest.mark.parametrize(
    ("kind", "change", "settings", "message"),
    [
        ("model_selection", {"died": False}, {}, "ended in death"),
        ("model_selection", {}, {"objective": "exact", "age_origin": 70}, "Weibull"),
        ("model_selection", {}, {"covariates": "bmi"}, r"keep_columns: \[bmi\]"),
        ("model_selection", {}, {"example": {"sex": "male"}}, "no group of lives"),
        ("model_selection", {}, {"objective": "poisson"}, "as_counts"),
        ("deceleration", {}, {}, "30 deaths or more"),
    ],
)
def test_lives_that_will_not_do_are_refused(tmp_path, kind, change, settings, message):
    lives = followed(200, np.random.default_rng(6)).assign(**change)
    with pytest.raises(MortflowError, match=message):
        run(tmp_path, kind, dataset(lives), **settings)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["model_selection", "deceleration"])
def test_the_papers_on_a_small_register_of_both_sexes_are_typeset(tmp_path, kind):
    random = np.random.default_rng(7)
    sexes = [register(size, random).assign(sex=sex) for sex, size in (("female", 90), ("male", 15))]
    settings = {"laws": ["constant", "gompertz", "generalized_pareto", "kannisto"]}
    results = run(tmp_path, kind, dataset(pd.concat(sexes, ignore_index=True)), **settings)
    sound(results)
    assert "died while a register was open" in paper_text(results)


@needs_data
def test_the_french_hazard_rises_above_105_and_may_be_level_above_108(tmp_path):
    file = DATA / "individual/french_105plus.csv"
    french = read("records", path=file, columns={"exit": "ndays"}, unit="days", sex="total")
    results = run(tmp_path, "deceleration", french, thresholds=[105, 108])
    plateau = results.table("plateau").set_index("threshold")
    assert plateau["verdict"].tolist() == ["rises", "undecided"]
    found = plateau.loc[108, ["deaths", "level_log_likelihood", "likelihood_ratio"]].tolist()
    assert found == pytest.approx([1209, -1385.834, 2 * (1385.834 - 1385.662)], abs=0.003)
    assert results.table("limit")["verdict"].tolist() == ["rise_only", "no_evidence"]

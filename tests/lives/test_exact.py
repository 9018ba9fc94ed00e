"""The objective `exact`, against sums over single lives, closed forms and other software."""

import numpy as np
import pandas as pd
import pytest
from lives.calibration import calibration
from reference import DATA, needs_data
from scipy.integrate import cumulative_simpson
from simulated_lives import followed, gompertz_hazard, log_likelihood, register

from mortflow.config.comparison import NINE_LAWS
from mortflow.fitting.lives.curves import hazard_by_band, shape_p_values
from mortflow.fitting.lives.fits import Fitter, loss_on, samples
from mortflow.fitting.wald import standard_errors
from mortflow.laws.registry import built_in
from mortflow.tables.records import PERSON, observed_between

LAWS = built_in()
FRENCH = ("--unit", "days", "--sex", "total", "--age-origin", 105, "--columns", "exit=ndays,byear=")


def fitter(lives, origin, covariates=()):
    (sample,) = samples(lives, covariates, "lives")
    return Fitter(sample, origin)


def by_quadrature(law):
    def curve(z, *parameters):
        grid = np.linspace(0.5, 60, 60_001)
        total = cumulative_simpson(law(grid, *parameters), x=grid, initial=0)
        return law(np.asarray(z), *parameters), np.interp(z, grid, total)

    return curve


@pytest.fixture
def fit(mortflow, tmp_path):
    def run(lives, *options, law="gompertz"):
        lives.to_csv(tmp_path / "lives.csv", index=False)
        return mortflow("fit", tmp_path / "lives.csv", "--law", law, *options)

    return run


def test_every_law_has_the_likelihood_that_its_lives_add_up_to():
    random = np.random.default_rng(1)
    lives = pd.concat([followed(3000, random), register(3000, random, 0.15, 0.1, lowest=80)])
    lives["weight"] = random.uniform(0.5, 2, len(lives))
    for name, found in fitter(lives, 59).all(LAWS[name] for name in NINE_LAWS).items():
        summed = log_likelihood(lives, by_quadrature(LAWS[name]), found.estimates[0], 59)
        assert -found.loss[0] == pytest.approx(summed, abs=1e-3), name


def test_a_hazard_that_is_infinite_at_birth_is_summed_exactly():
    death = np.random.default_rng(2).weibull(0.4, 5000)
    lives = followed(5000, np.random.default_rng(2))
    lives = lives.assign(entry=0.0, exit=np.clip(death, 1e-8, 3), died=death < 3)
    found = fitter(lives, 0).fit(LAWS["weibull"])
    alpha, beta = found.estimates[0]
    summed = np.log(alpha * lives["exit"] ** (beta - 1))[lives["died"]].sum()
    summed -= (alpha / beta * lives["exit"] ** beta).sum()
    assert (-found.loss[0], beta) == pytest.approx((summed, 0.4), abs=0.02)


def test_a_constant_hazard_is_deaths_over_exposure_with_the_poisson_error():
    lives = followed(500, np.random.default_rng(3))
    deaths, exposure = lives["died"].sum(), (lives["exit"] - lives["entry"]).sum()
    found = fitter(lives, 60).fit(LAWS["constant"])
    assert found.estimates[0, 0] == pytest.approx(deaths / exposure, rel=1e-5)
    assert standard_errors(found)[0, 0] == pytest.approx(np.sqrt(deaths) / exposure, rel=1e-4)


def test_covariates_are_at_the_peak_with_the_errors_of_its_curvature(fit):
    from statsmodels.tools.numdiff import approx_fprime, approx_hess

    random = np.random.default_rng(4)
    lives = followed(1500, random, log_ratio=0.4).assign(plan=random.choice(["c", "a", "b"], 1500))
    table = fit(lives, "--covariates", "x,plan", "--age-origin", 60).table.set_index("parameter")
    assert table.index.tolist() == ["alpha", "beta", "x", "plan=b", "plan=c"]
    design = np.column_stack([lives["x"], lives["plan"] == "b", lives["plan"] == "c"])

    def summed(values):
        return log_likelihood(lives, gompertz_hazard, values[:2], 60, np.exp(design @ values[2:]))

    found = table["estimate"].to_numpy()
    errors = np.sqrt(np.diag(np.linalg.inv(-approx_hess(found, summed))))
    assert -table["loss"].iloc[0] == pytest.approx(summed(found), abs=1e-3)
    assert approx_fprime(found, summed, centered=True) * errors == pytest.approx([0] * 5, abs=2e-3)
    assert table["std_error"].tolist() == pytest.approx(errors, rel=2e-3)
    assert table.loc["x", "lower"] < 0.4 < table.loc["x", "upper"]


def test_a_spike_on_the_oldest_death_is_no_fit():
    found = fitter(register(8, np.random.default_rng(1)), 104).fit(LAWS["generalized_pareto"])
    assert found.status[0] == "failed"


def test_a_weight_of_two_is_the_life_twice():
    lives = register(600, np.random.default_rng(5))
    twice, heavy = (
        fitter(each, 105).fit(LAWS["gompertz"])
        for each in (pd.concat([lives, lives]), lives.assign(weight=2.0))
    )
    assert heavy.loss == pytest.approx(twice.loss)
    assert standard_errors(heavy) == pytest.approx(standard_errors(twice), rel=1e-4)


def test_a_register_is_fitted_without_bias_and_its_intervals_cover():
    found = calibration(25, 4000, 6)
    assert (found["bias"].abs() < 3 * found["bias_error"]).all()
    assert (found[["profile", "wald"]] >= 0.84).all(axis=None)
    assert calibration(3, 4000, 6, ignore_truncation=True).loc["alpha", "profile"] == 0


def test_a_register_cut_at_an_age_and_its_yearly_hazards_are_unbiased():
    lives = register(100_000, np.random.default_rng(6), beta=0, years=5)
    cut = fitter(observed_between(lives, 106, 109), 105).fit(LAWS["constant"])
    assert cut.estimates[0, 0] == pytest.approx(0.6, abs=3 * standard_errors(cut)[0, 0])
    bands = hazard_by_band(fitter(lives, 105), 0.999)
    assert ((bands["lower"] < 0.6) & (bands["upper"] > 0.6) & ~bands["too_low"]).all()


def test_missing_deaths_in_the_first_year_are_seen_in_the_bands_and_in_the_test_of_shape():
    lives = register(20_000, np.random.default_rng(7))
    whole, thinned = (fitter(each, 105) for each in (lives, lives[lives["exit"] > 105.5]))
    assert hazard_by_band(thinned, 0.95)["too_low"][0]
    assert shape_p_values(thinned, [thinned.fit(LAWS["gompertz"])]) < 1e-6
    assert shape_p_values(whole, [whole.fit(LAWS["gompertz"])]) > 0.01


def test_folds_keep_a_person_together_and_share_out_the_lives_of_a_weighted_row():
    lives = followed(200, np.random.default_rng(8))
    lives[PERSON] = np.append(np.arange(150) // 3, np.arange(150, 200))
    lives["weight"] = np.where(lives.index < 199, 1.0, 500.0)
    whole = fitter(lives, 60)
    folds = list(whole.sample.folds(4, np.random.default_rng(1)))
    for rest, held in folds:
        assert set(rest.records[PERSON]) & set(held.records[PERSON]) == {199}
        assert rest.records["weight"].sum() + held.records["weight"].sum() == 699
    found = whole.fit(LAWS["gompertz"])
    assert sum(loss_on(found, held) for _, held in folds) == pytest.approx(found.loss[0])


def test_exact_is_chosen_unasked_for_a_register_and_for_nothing_else(fit):
    random = np.random.default_rng(9)
    deaths, lives = register(300, random), followed(300, random)
    assert set(fit(deaths).table["objective"]) == {"exact"}
    assert set(fit(lives).table["objective"]) == {"binomial"}
    assert set(fit(lives, "--objective", "exact").table["objective"]) == {"exact"}
    assert "`latest_exit`" in fit(deaths, "--objective", "poisson").err


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"died": False}, "--objective exact", "Check the column that says who died"),
        ({"y": 1}, "--covariates y", "the same for every life"),
        ({"y": lambda t: 2 * t["x"]}, "--covariates x,y", "follows from the others"),
        ({"y": lambda t: t["x"].mask(t.index < 2)}, "--covariates y", "missing in two records"),
        ({"y": lambda t: np.where(t["died"], "a", "b")}, "--covariates y", '"y" is "b"'),
        ({"beta": lambda t: t["x"]}, "--covariates beta", "the name of a parameter"),
        ({}, "--covariates exit", "cannot be a covariate"),
        ({}, "--covariates z", 'there is no column "z"'),
        ({}, "--covariates x --objective poisson", "takes no covariates"),
        ({}, "--objective exact --law heligman_pollard", "need a hazard"),
    ],
)
def test_what_cannot_be_fitted_is_refused(fit, change, options, message):
    outcome = fit(followed(60, np.random.default_rng(10)).assign(**change), *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@needs_data
def test_the_sundsvall_lives(mortflow):
    words = ("fit", DATA / "individual/oldmort.csv", "--law", "gompertz", "--age-origin", 60)
    pooled = mortflow(*words, "--objective", "exact", "--sex", "total").table
    assert pooled["loss"][0] == pytest.approx(7296.457, abs=1e-3)
    assert pooled["estimate"].tolist() == pytest.approx([0.018827, 0.095055], abs=1e-6)
    by_sex = mortflow(*words, "--covariates", "sex").table.set_index("parameter")
    assert by_sex["loss"].iloc[0] == pytest.approx(7287.368, abs=1e-3)
    assert by_sex["estimate"].tolist() == pytest.approx([0.017176, 0.095933, 0.19531], rel=3e-5)
    assert by_sex.loc["sex=male", "std_error"] == pytest.approx(0.0456, abs=5e-5)


@needs_data
@pytest.mark.parametrize(
    ("law", "ages", "loss", "last_estimate"),
    [
        ("constant", "0-150", 12703.243, 0.61781),
        ("gompertz", "0-150", 12689.221, 0.044355),
        ("generalized_pareto", "0-150", 12690.435, -0.0597),
        ("constant", "108-150", 1385.834, 0.70942),
        ("gompertz", "108-150", 1385.662, None),
    ],
)
def test_the_french_lives(mortflow, law, ages, loss, last_estimate):
    file = DATA / "individual/french_105plus.csv"
    found = mortflow("fit", file, "--law", law, "--ages", ages, *FRENCH).table.iloc[-1]
    assert found["loss"] == pytest.approx(loss, abs=1e-3)
    assert last_estimate is None or found["estimate"] == pytest.approx(last_estimate, abs=5e-5)


@needs_data
def test_the_french_lives_without_their_latest_exit_seem_to_die_faster(fit):
    lives = pd.read_csv(DATA / "individual/french_105plus.csv")[["ndays", "ltrunc", "byear"]]
    outcome = fit(lives.assign(died=1), "--objective", "exact", *FRENCH, law="constant")
    assert outcome.table.loc[0, ["loss", "estimate"]].tolist() == pytest.approx(
        [13387.561, 0.6986], abs=5e-4
    )
    assert "truncated on the right" in outcome.err

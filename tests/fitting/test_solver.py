import cohorts
import numpy as np
import pytest
import slow_search
import statsmodels.api as sm
from cohorts import AGES
from hypothesis import given
from hypothesis import strategies as st
from reference import needs_data
from scipy import optimize, special

from mortflow import FREE, NON_NEGATIVE, POSITIVE, MortflowError, law
from mortflow.config.comparison import NINE_LAWS
from mortflow.fitting.fits import fit_law, fit_laws
from mortflow.fitting.observed import Observed
from mortflow.fitting.wald import standard_errors
from mortflow.laws.registry import find_laws

LAWS = find_laws(NINE_LAWS)
NESTED = [
    ("makeham", "gompertz"),
    ("beard", "gompertz"),
    ("log_quadratic", "gompertz"),
    ("beard", "kannisto"),
    ("logistic", "beard"),
    ("perks", "logistic"),
]
ONES = np.ones(len(AGES))


def nine(observed, origin=79):
    return fit_laws(LAWS.values(), observed, "binomial", origin)


def test_gompertz_by_likelihood_is_the_complementary_log_log_regression():
    deaths, alive = cohorts.simulated(50_000, 1)
    fit = fit_law(LAWS["gompertz"], cohorts.observed((deaths, alive)), "binomial", 79)
    family = sm.families.Binomial(sm.families.links.CLogLog())
    theirs = sm.GLM(np.c_[deaths, alive - deaths], sm.add_constant(AGES - 79), family).fit(
        tol=1e-12
    )
    level, slope = theirs.params
    assert fit.estimates[0] == pytest.approx([np.exp(level) * slope / np.expm1(slope), slope])
    assert standard_errors(fit)[0, 1] == pytest.approx(theirs.bse[1], rel=1e-5)


def test_the_poisson_loss_and_errors_are_those_of_statsmodels():
    deaths, alive = cohorts.simulated(50_000, 2)
    exposure = alive - deaths / 2
    observed = Observed(AGES, ONES, deaths=deaths[None], exposure=exposure[None])
    fit = fit_law(LAWS["gompertz"], observed, "poisson")
    theirs = sm.GLM(deaths, sm.add_constant(AGES), sm.families.Poisson(), exposure=exposure).fit()
    assert -fit.loss[0] == pytest.approx(theirs.llf, abs=1e-7)
    assert standard_errors(fit)[0, 1] == pytest.approx(theirs.bse[1], rel=1e-5)


@pytest.mark.parametrize("objective", ["squares", "relative_squares", "log_squares"])
def test_least_squares_agree_with_scipy(objective):
    deaths, alive = cohorts.simulated(200_000, 3)
    q, m = deaths / alive, deaths / (alive - deaths / 2)

    def residuals(point):
        a, b = point
        hazard = np.log((1 + a * np.exp(b * (AGES - 78))) / (1 + a * np.exp(b * (AGES - 79)))) / b
        fitted = 1 - np.exp(-hazard)
        forms = {"squares": fitted - q, "relative_squares": 1 - fitted / q}
        return forms.get(objective, np.log(hazard / m))

    theirs = optimize.least_squares(residuals, [0.1, 0.1], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    fit = fit_law(LAWS["kannisto"], cohorts.observed((deaths, alive)), objective, 79)
    assert fit.estimates[0] == pytest.approx(theirs.x, rel=1e-6)
    assert fit.loss[0] == pytest.approx(2 * theirs.cost, rel=1e-9)
    variance = np.diag(np.linalg.inv(theirs.jac.T @ theirs.jac)) * 2 * theirs.cost / 23
    assert standard_errors(fit)[0] == pytest.approx(np.sqrt(variance), rel=1e-4)


def gaps_to_the_slow_search(sample, starts):
    fits, random = nine(cohorts.observed(*sample)), np.random.default_rng(5)
    return {
        name: np.array(
            [
                slow_search.best_log_likelihood(
                    name, *cohort, starts if fit.law.size > 2 else 2, random
                )
                + loss
                for cohort, loss in zip(sample, fit.loss, strict=True)
            ]
        )
        for name, fit in fits.items()
    }


def test_no_law_falls_short_of_a_search_by_scipy():
    gaps = gaps_to_the_slow_search([cohorts.simulated(300, 4), cohorts.simulated(500_000, 5)], 3)
    assert {name: gap for name, gap in gaps.items() if gap.max() > 0.01} == {}
    assert abs(gaps["beard"]).max() < 0.01, "the slow search itself must find the maximum"


@pytest.mark.slow
@needs_data
def test_no_law_falls_short_of_many_starts_on_real_and_simulated_cohorts():
    table = cohorts.feehan().table.query("age <= 104")
    whole = [rows for _, rows in table.groupby(["population", "sex", "cohort"]) if len(rows) == 25]
    sample = [(rows["deaths"].to_numpy(), rows["alive"].to_numpy()) for rows in whole[::50]]
    sizes = [300] * 6 + [1000] * 3 + [3000, 30_000, 100_000, 500_000]
    sample += [cohorts.simulated(size, 100 + seed) for seed, size in enumerate(sizes)]
    gaps = gaps_to_the_slow_search(sample, 11)
    assert np.mean(gaps.pop("lynch_brown") <= 0.05) >= 0.95
    assert {name: gap for name, gap in gaps.items() if gap.max() > 0.01} == {}


def test_a_law_never_fits_worse_than_one_nested_in_it():
    sizes = [300, 1000, 10_000, 500_000] * 10
    fits = nine(cohorts.observed(*(cohorts.simulated(n, seed) for seed, n in enumerate(sizes))))
    for larger, smaller in [*NESTED, ("logistic", "makeham")]:
        rising = fits["makeham"].estimates[:, 1] > 0
        assert (fits[larger].loss <= fits[smaller].loss + 1e-6)[rising].all(), (larger, smaller)
    assert not any("failed" in fit.status for fit in fits.values())


def test_only_weibull_depends_on_the_age_origin():
    observed = cohorts.observed(cohorts.simulated(20_000, 6), cohorts.simulated(2000, 7))
    near, far = nine(observed), nine(observed, origin=0)
    moved = [name for name in LAWS if abs(near[name].loss - far[name].loss).max() > 1e-3]
    assert moved == ["weibull"]


def test_a_fit_is_the_same_to_the_bit_whatever_else_is_in_the_batch():
    sample = [cohorts.simulated(size, size) for size in (300, 5000, 80_000)]
    together, alone = nine(cohorts.observed(*sample)), nine(cohorts.observed(sample[1]))
    for name in LAWS:
        assert together[name].estimates[1].tobytes() == alone[name].estimates[0].tobytes()


@given(alpha=st.floats(0.02, 0.15), beta=st.floats(0.05, 0.15), delta=st.floats(0.02, 0.3))
def test_expected_deaths_give_back_the_parameters(alpha, beta, delta):
    integral = alpha / (beta * delta) * np.log1p(delta * np.exp(beta * np.arange(1, 27)))
    alive = 1e5 * np.exp(integral[0] - integral)
    fit = fit_law(LAWS["beard"], cohorts.observed((-np.diff(alive), alive[:-1])), "binomial", 79)
    assert fit.estimates[0] == pytest.approx([alpha, beta, delta], rel=1e-5)


def test_the_status_says_what_kind_of_point_was_reached():
    alive = 1e5 * ONES
    accelerating = alive * -np.expm1(-0.3 / np.sqrt(106 - AGES))
    nobody = 0 * ONES
    observed = cohorts.observed(
        cohorts.simulated(200_000, 8), (accelerating, alive), (nobody, alive), (nobody, nobody)
    )
    fit = fit_law(LAWS["beard"], observed, "binomial", 79)
    assert list(fit.status) == ["ok", "at_bound", "unidentified", "failed"]
    assert fit.estimates[1, 2] == 0
    assert np.isnan(fit.estimates[3]).all()
    assert np.isfinite(standard_errors(fit)).all(axis=1).tolist() == [True, False, False, False]
    assert fit_law(LAWS["lynch_brown"], observed, "binomial", 79).status[1] == "unidentified"


def test_a_users_law_needs_no_starts_and_no_derivatives():
    @law(top=POSITIVE, middle=FREE, spread=POSITIVE, floor=NON_NEGATIVE)
    def probit(z, top, middle, spread, floor):
        return floor + top * special.ndtr((z - middle) / spread)

    @law(a=POSITIVE, b=FREE, c=NON_NEGATIVE)
    def own_makeham(z, a, b, c):
        return c + a * np.exp(b * z)

    truth = [0.6, 15.0, 8.0, 0.05]
    q = -np.expm1(
        -np.array([probit(x - 79 + np.arange(0.0005, 1, 0.001), *truth).mean() for x in AGES])
    )
    fit = fit_law(probit, Observed(AGES, ONES, qx=q[None]), "relative_squares", 79)
    assert fit.estimates[0] == pytest.approx(truth, rel=1e-4)

    table = cohorts.ssdi().table.query("age <= 104")
    observed = cohorts.observed((table["deaths"], table["alive"]))
    for origin in (0, 79):
        loss = fit_law(own_makeham, observed, "binomial", origin).loss[0]
        assert loss == pytest.approx(1777836.905, abs=0.002)


def test_a_likelihood_is_refused_without_counts():
    with pytest.raises(MortflowError, match=r"(?s)needs counts.*relative_squares"):
        fit_law(LAWS["gompertz"], Observed(AGES, ONES, qx=0.1 * ONES[None]), "binomial")

import numpy as np
import pytest
from scipy import stats

from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.laws import integration
from mortflow.laws.catalogue.oldest_old import constant, generalized_pareto
from mortflow.laws.dual import Dual

AGE = np.arange(105.0, 115)


@pytest.mark.parametrize("xi", [-0.06, -1e-6, 0, 2e-5, 0.3])
def test_the_pareto_integral_is_that_of_scipy_through_a_shape_of_zero(xi):
    ours = integration.cumulative_hazard(generalized_pareto, [1.7, xi], AGE, 1, 105)
    theirs = -np.diff(stats.genpareto.logsf(np.arange(11), xi, scale=1.7))
    assert ours == pytest.approx(theirs, rel=1e-11)


def test_the_slope_in_the_shape_is_exact_at_zero():
    z = np.array([0.0, 3.0])
    carried = generalized_pareto.integral(z, 2.0, Dual(np.zeros(1), {0: 1.0}))
    assert carried.partials[0] == pytest.approx(-(z**2) / 8)


def test_nobody_survives_the_limit_to_life():
    q = integration.qx(generalized_pareto, [1.5, -0.2], [111, 112, 113, 130], 1, 105)
    assert q == pytest.approx([1 - (1 / 3) ** 5, 1, 1, 1])


@pytest.mark.parametrize(
    ("law", "truth"),
    [(constant, [0.7]), (generalized_pareto, [1.7, -0.06]), (generalized_pareto, [1.2, 0.2])],
)
def test_expected_deaths_give_back_the_parameters(law, truth):
    alive = np.full((1, 10), 1e5)
    deaths = alive * integration.qx(law, [truth], AGE, 1, 105)
    fit = fit_law(law, Observed(AGE, np.ones(10), deaths=deaths, alive=alive), "binomial", 105)
    assert fit.status[0] == "ok"
    assert fit.estimates[0] == pytest.approx(truth, rel=1e-5)

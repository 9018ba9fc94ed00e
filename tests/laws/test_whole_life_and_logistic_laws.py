from dataclasses import replace

import numpy as np
import pytest
from reference import DATA, needs_data
from scipy.optimize import least_squares

from mortflow.fitting.estimates import estimate
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed, batches
from mortflow.laws.integration import qx
from mortflow.laws.registry import built_in
from mortflow.sources.builtin import reader as builtin_source
from mortflow.sources.builtin import settings as builtin
from mortflow.sources.hmd import reader as hmd_source
from mortflow.sources.hmd import settings as hmd
from mortflow.sources.un import reader as un_source
from mortflow.sources.un import settings as un

LAWS = built_in()
TRUE = {
    "siler": [0.079171, 1.354543, 0.000683, 0.000048, 0.090893],
    "thiele": [0.03, 1.2, 0.001, 0.02, 23, 6e-5, 0.09],
    "heligman_pollard": [0.0015, 0.015, 0.11, 0.0012, 12, 21, 5e-5, 1.1],
    "logistic_k": [3.26e-5, 0.0929, 1.4],
    "logistic_g": [1.06e-5, 0.108, 0.002],
}
EDGES = {
    "single": np.arange(101.0),
    "abridged": np.array([0.0, 1, *range(5, 101, 5)]),
    "irregular": np.array([0.0, 1, 2, 5, 12, 15, 18, 21, 25, 30, 40, 55, 65, 80, 83, 95]),
}
OLD = np.arange(80.0, 100)


@pytest.mark.parametrize(
    ("law", "parameters", "loss"),
    [
        ("logistic_k", [3.259724e-05, 0.09286477, 1.403463], 2.484908e-04),
        ("logistic_g", [1.059066e-05, 0.1082720, 0.01740742], 2.221272e-04),
    ],
)
def test_least_squares_on_the_1893_cohort_gives_the_published_fit(law, parameters, loss):
    table = builtin_source.read(builtin.Settings(source="builtin", ages="80-99")).table
    fit = estimate(table, LAWS[law], "squares").table
    assert fit["estimate"].tolist() == pytest.approx(parameters, rel=5e-6)
    assert fit["loss"][0] == pytest.approx(loss, rel=1e-6)


def test_siler_gives_the_known_philippine_probabilities():
    found = qx(LAWS["siler"], TRUE["siler"], [0, 1, 50, 95], [1, 4, 5, 5])
    assert found == pytest.approx([0.04314003, 0.01784113, 0.03150657, 0.81953299], abs=5e-9)


@pytest.mark.parametrize("name", ["siler", "logistic_k", "logistic_g"])
def test_a_closed_integral_is_the_integral_of_the_hazard(name):
    law, edges = LAWS[name], EDGES["irregular"]
    closed, summed = (
        qx(form, TRUE[name], edges[:-1], np.diff(edges))
        for form in (law, replace(law, integral=None))
    )
    assert closed == pytest.approx(summed, rel=1e-7)


def test_heligman_pollard_gives_the_odds_of_dying_with_no_hump_at_birth():
    a, b, c, d, _, _, g, h = TRUE["heligman_pollard"]
    q = qx(LAWS["heligman_pollard"], TRUE["heligman_pollard"], [0, 21])
    assert q / (1 - q) == pytest.approx([a ** (b**c) + g, a ** ((21 + b) ** c) + d + g * h**21])


@pytest.mark.parametrize("objective", ["relative_squares", "binomial"])
@pytest.mark.parametrize("grouping", EDGES)
@pytest.mark.parametrize("name", TRUE)
def test_each_law_finds_its_own_parameters_on_any_age_groups(name, grouping, objective):
    age, width = EDGES[grouping][:-1], np.diff(EDGES[grouping])
    q = qx(LAWS[name], [TRUE[name]], age, width)
    alive = np.full_like(q, 1e7)
    fit = fit_law(LAWS[name], Observed(age, width, deaths=q * alive, alive=alive), objective)
    assert fit.status[0] == "ok"
    assert fit.estimates[0] == pytest.approx(TRUE[name], rel=2e-4)


def test_kappa_runs_off_without_deceleration_and_turns_negative_without_bounds():
    law, faster = LAWS["logistic_k"], [-1e-5, 0.09, -4.0]
    observed = Observed(OLD, np.ones(20), qx=qx(law, [faster], OLD))
    bounded = fit_law(law, observed, "squares")
    assert bounded.status[0] == "unidentified"
    assert bounded.qx(OLD) == pytest.approx(fit_law(LAWS["gompertz"], observed, "squares").qx(OLD))
    free = fit_law(law.unbounded(), observed, "squares")
    assert free.estimates[0] == pytest.approx(faster, rel=1e-4)


@needs_data
def test_siler_on_the_coale_demeny_west_table():
    path = DATA / "model_life_tables/coale_demeny_west.csv"
    table = un_source.read(un.Settings(source="un", path=path, e0=55, sex="female", ages="0-99"))
    fit = estimate(table.table, LAWS["siler"]).table
    expected = [0.165796, 1.21858, 2.81968e-03, 1.37210e-04, 0.083602]
    assert fit["estimate"].tolist() == pytest.approx(expected, rel=1e-5)
    assert fit["loss"][0] == pytest.approx(0.261886, abs=5e-7)


@needs_data
def test_siler_fits_every_irish_and_swedish_year_as_well_as_scipy_from_the_papers_start():
    chosen = {"populations": ["IRL", "SWE"], "item": "ltper_5x1", "ages": "0-99"}
    table = hmd_source.read(hmd.Settings(source="hmd", path=DATA / "hmd", **chosen)).table
    ((_, observed),) = batches(table, 1000)
    fits = fit_law(LAWS["siler"], observed, "relative_squares")
    assert len(observed) == 676
    assert np.isfinite(fits.loss).all()
    assert (fits.status == "ok").mean() > 0.99
    edges = EDGES["abridged"]

    def residuals(logs, seen):
        a1, b1, a2, a3, b3 = np.exp(logs)
        total = a1 * (1 - np.exp(-b1 * edges)) / b1 + a2 * edges + a3 * np.expm1(b3 * edges) / b3
        return 1 + np.expm1(-np.diff(total)) / seen

    start = np.log([0.215, 1.44, 0.0032, 0.000192, 0.0818])
    for index in range(0, len(observed), 17):
        with np.errstate(all="ignore"):
            theirs = least_squares(residuals, start, args=(observed.qx[index],))
        assert fits.loss[index] <= 2 * theirs.cost * (1 + 1e-6)

import numpy as np
import pytest
from reference import DATA, needs_data
from whole_study import paper_text, read, run

from mortflow.config.fields import Bounds
from mortflow.fitting.mixture_tables import rates_to_fit
from mortflow.fitting.mixtures import fit_mixtures
from mortflow.fitting.observed import Observed, batches
from mortflow.laws import integration
from mortflow.laws.mixtures import mixture
from mortflow.replication.christopher2022 import published_mixture, score


def sweden(years=2007):
    chosen = {"item": "Mx_1x1", "populations": "SWE", "sex": "total", "years": years}
    return read("hmd", path=DATA / "hmd", **chosen).table


def irish_males():
    return read("cso", path=DATA / "cso/VSA32.json", sex="male", years=2016).table


def observed(table, last=102, q_as_m=False):
    ((_, rates),) = batches(rates_to_fit(table, Bounds(0, last), q_as_m))
    return rates


def ladder(rates, groups, **options):
    """(groups, schedules): the RSS. Each schedule has another seed."""
    randoms = [np.random.default_rng(seed) for seed in range(len(rates))]
    fits = fit_mixtures(rates, "log_squares", groups, randoms, **options)
    return np.array([each.loss for each in fits])


def test_avraams_parameters_give_the_known_rates():
    mx = integration.mx(
        mixture(4), published_mixture("sweden2007_avraam_4"), np.array([0, 1, 20, 80])
    )
    assert np.allclose(mx, [2.452657e-03, 3.397791e-04, 3.909709e-04, 5.439990e-02], rtol=1e-6)


@pytest.mark.parametrize("form", ["discrete", "continuous"])
def test_the_search_finds_the_mixture_that_made_the_rates(form):
    truth, age = np.array([0.01, 0.4, 0.05, 0.02, 2e-3, 0.2, 0.97, 2e-5, 0.1]), np.arange(100.0)
    rates = Observed(age, np.ones(100), mx=integration.mx(mixture(3, form), truth, age)[None])
    fits = fit_mixtures(rates, "log_squares", 3, [np.random.default_rng(1)], form=form)
    assert np.allclose(fits[-1].estimates[0], truth, rtol=1e-4)


def test_the_study_chooses_by_bic_and_its_shares_sum_to_one(tmp_path):
    few = {"groups": 3, "forms": "discrete", "starts": 10}
    results = run(tmp_path, "heterogeneous_gompertz", read("soa", ids=2579), **few)
    fits = results.table("fits").query("model == 'discrete'")
    assert fits["rss"].is_monotonic_decreasing
    assert np.allclose(
        fits["bic"], 103 * np.log(fits["rss"] / 103) + np.log(103) * np.array([2, 5, 8])
    )
    assert list(fits["chosen"]) == list(fits["bic"] == fits["bic"].min())
    assert np.allclose(results.table("shares").groupby("age")["share"].sum(), 1)


@needs_data
@pytest.mark.parametrize(
    ("table", "last", "fit", "rss", "bic"),
    [
        (sweden, 109, "sweden2007_avraam_4", 3.20951, -337.07),
        (sweden, 102, "sweden2007_avraam_4", 2.73053, -322.93),
        (irish_males, 102, "ireland2016_males_3", 13.1536, -174.90),
        (irish_males, 102, "ireland2016_males_4", 6.6839, -230.73),
    ],
)
def test_published_parameters_give_the_known_scores(table, last, fit, rss, bic):
    mx = observed(table(), last, q_as_m=table is irish_males).rates()[0]
    found = score(published_mixture(fit), mx)
    assert found["rss"] == pytest.approx(rss, abs=5e-5)
    assert found["bic"] == pytest.approx(bic, abs=5e-3)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "q_as_m", "best"),
    [
        (sweden, False, [4.1943, 2.6939, 1.7076]),
        (irish_males, True, [7.8463, 5.9211]),
        (irish_males, False, [7.8425, 5.9554]),
    ],
)
def test_the_best_known_fits_are_reached_under_five_seeds(table, q_as_m, best):
    five = observed(table(), q_as_m=q_as_m).take([0] * 5)
    assert (ladder(five, 2 + len(best))[2:] <= 1.001 * np.array(best)[:, None]).all()


@needs_data
def test_even_a_poor_search_never_fits_worse_with_more_subpopulations():
    assert (np.diff(ladder(observed(sweden("2001-2008")), 5, starts=2), axis=0) <= 0).all()


@pytest.mark.slow
def test_the_paper_doubts_subpopulations_found_in_a_few_small_counts(tmp_path):
    deaths = [1, 1, 9, 8, 3, 4, 9, 16, 15, 19, 27, 38, 51, 80]
    rows = [f"{50 + 3 * step},{count},1000" for step, count in enumerate(deaths)]
    (tmp_path / "few.csv").write_text("\n".join(["age,deaths,exposure", *rows]))
    few = {"groups": 3, "forms": "discrete", "starts": 10}
    data = read("table", path=tmp_path / "few.csv")
    text = paper_text(run(tmp_path, "heterogeneous_gompertz", data, **few))
    assert "With 8 parameters for 13 rates, that model may be fitting chance" in text
    assert "allows for chance in the counts, BIC is lowest" in text

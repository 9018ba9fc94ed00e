from dataclasses import replace

import numpy as np
import pytest
from deceleration.calibration import AGE, analyse, from_deaths, simulate, true_qx

from mortflow.studies.deceleration import example
from mortflow.studies.deceleration.lookalikes import Lookalikes
from mortflow.studies.deceleration.significance import BEARD


def test_the_size_needed_gives_80_per_cent_power():
    power = analyse(simulate("kannisto", 1e8, 1), laws="gompertz").power().set_index("truth")
    ratios = BEARD.ratio_on(simulate("kannisto", power["lives_needed"]["kannisto"], 1500))
    assert np.mean(BEARD.p_value(ratios) <= 0.05) == pytest.approx(0.8, abs=0.03)


def test_no_size_is_enough_to_find_a_slowdown_that_is_not_there():
    power = analyse(simulate("makeham", 1e6, 1), laws="gompertz").power().set_index("truth")
    assert power["lives_needed"]["beard"] == np.inf
    assert np.isnan(power["power"]["beard"])


@pytest.mark.parametrize(("lives", "low", "high"), [(300, 0.35, 0.7), (500_000, 1, 1)])
def test_two_laws_are_told_apart_only_in_a_large_cohort(lives, low, high):
    one = analyse(simulate("kannisto", lives, 1), laws=["gompertz", "kannisto"])
    table = example.recovery(one, 100)
    assert list(table.groupby(["truth", "criterion"])["share"].sum()) == pytest.approx([1] * 4)
    assert low <= table.loc[table["truth"] == table["law"], "share"].mean() <= high


@pytest.mark.parametrize(("share", "years"), [(0.04, 10), (0.12, 5)])
def test_an_invented_share_of_overstated_ages_is_found_again(share, years):
    """Built from the deaths of two Gompertz cohorts, of which one starts `years` younger."""
    survival = [np.append(1, np.cumprod(1 - true_qx("gompertz", AGE - by))) for by in (0, years)]
    alive = 1e6 * ((1 - share) * survival[0] + share * survival[1])
    observed = from_deaths(-np.diff(alive)[None], alive[-1:])
    table = analyse(observed, laws="gompertz", overstatement_years=[1, years]).overstatement()
    assert list(table["share"]) == pytest.approx([np.inf, share], rel=0.03)


def test_a_cohort_that_died_out_is_simulated_to_the_last_age():
    observed = simulate("kannisto", 1000, 2).at(slice(10))
    observed.deaths[0, -1] = observed.alive[0, -1]
    expected = Lookalikes.of(observed, 104).expected(np.full((2, 25), 0.1))
    assert list((expected.alive > 0).sum(axis=1)) == [25, 10]


def test_lives_that_join_or_leave_keep_their_numbers_at_risk():
    observed = simulate("kannisto", 1000, 1)
    design = Lookalikes.of(replace(observed, alive=np.full((1, 25), 400.0)), 104)
    drawn = design.draw(0, true_qx("gompertz"), 500, np.random.default_rng(1))
    assert (drawn.alive == 400).all()
    assert drawn.deaths.mean(axis=0) == pytest.approx(400 * true_qx("gompertz"), rel=0.03)

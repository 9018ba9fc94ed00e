import numpy as np
import pytest

from mortflow.fitting.simulation import draw_tables

AGE, WIDTH = np.array([0.0, 1, 5, 10]), np.array([1.0, 4, 5, np.inf])
QX = np.array([0.1, 0.25, 0.6, 1])


def test_deaths_are_multinomial_as_if_each_life_were_drawn():
    tables = draw_tables(AGE, WIDTH, QX, 200, 40_000, np.random.default_rng(1))
    share = QX * np.cumprod([1, *(1 - QX[:-1])])
    assert tables.deaths.mean(axis=0) == pytest.approx(200 * share, abs=0.15)
    multinomial = 200 * (np.diag(share) - np.outer(share, share))
    assert np.cov(tables.deaths.T) == pytest.approx(multinomial, abs=1.2)


def test_survivors_are_those_who_have_not_died():
    tables = draw_tables(AGE, WIDTH, QX, [3, 49.6], 2, np.random.default_rng(1))
    assert tables.alive[:, 0].tolist() == tables.deaths.sum(axis=1).tolist() == [3, 50]
    assert (tables.alive[:, 1:] == (tables.alive - tables.deaths)[:, :-1]).all()


def test_exposure_counts_the_years_of_survivors_and_of_the_dying():
    tables = draw_tables(AGE, WIDTH, [0, 0, 0, 1], 10, 1, np.random.default_rng(1), [0.1, 2, 2, 7])
    assert tables.exposure.tolist() == [[10, 40, 50, 70]]

"""Values worked out by a separate program, to seven decimals."""

import numpy as np
import pytest

from mortflow.records.estimators import estimate
from mortflow.records.experience import Experience
from mortflow.records.spells import Spells
from mortflow.studies.estimator_simulation.design import Design
from mortflow.studies.estimator_simulation.settings import Settings

PUZEY = Settings(kind="estimator_simulation")

POPULATIONS = ["b=2", "b=1", "b=0", "b=-1", "c=1.1", "c=1.05"]
LIMITS = {
    ("hoem", "b=1"): [0.1979462, 0.1973613, 0.1965706, 0.1955665, 0.1969432, 0.1967639],
    ("hoem", "b=-1"): [0.1997838, 0.1991982, 0.1984025, 0.1973889, 0.1987780, 0.1985974],
    ("moments", "b=-1"): [0.2020836, 0.2016051, 0.2009137, 0.2, 0.2012452, 0.2010861],
    ("conventional", "b=-1"): [0.2024971, 0.2018829, 0.2010532, 0.2, 0.2014441, 0.2012560],
    ("conventional", "b=0"): [0.2014383, 0.2008256, 0.2, 0.1989538, 0.2003887, 0.2002017],
    ("implication_b", "b=0"): [0.2012929, 0.2007497, 0.2, 0.1990356, 0.2003553, 0.2001845],
    ("ml", "b=0"): [0.2001598, 0.2001889, 0.2, 0.1995789, 0.2001181, 0.2000633],
    ("ml", "b=-1"): [0.1986973, 0.1993431, 0.1997841, 0.2, 0.1996318, 0.1997088],
    ("ml", "c=1.1"): [0.2000449, 0.2000722, 0.1998804, 0.1994554, 0.2, 0.1999445],
    ("time_count", "c=1.1"): [0.1996205, 0.1999173, 0.1999957, 0.1998397, 0.2, 0.2000008],
    ("log", "b=2"): [0.2, 0.2000177, 0.1998117, 0.1993681, 0.1999381, 0.1998793],
    ("n_minus2", "b=2"): [0.2, 0.2026358, 0.2051240, 0.2074244, 0.2040928, 0.2045976],
    ("n_3", "b=2"): [0.2, 0.1964359, 0.1928704, 0.1893037, 0.1943973, 0.1936512],
    ("ml2_hyperbolic", "none"): [0.2, 0.2, 0.2, 0.2, 0.2000099, 0.2000026],
    ("ml2_gompertz", "none"): [0.1997935, 0.1999467, 0.2, 0.1999445, 0.2, 0.2],
}

# entry, exit, planned exit, lives
ALIVE = [(0, 1, 1, 60), (0, 0.25, 0.25, 10), (0, 0.5, 0.5, 8)]
ALIVE += [(0.25, 1, 1, 30), (0.25, 0.75, 0.75, 6), (0.5, 1, 1, 12)]
DEAD = [(0, 0.1, 0.5, 3), (0, 0.25, 1, 2), (0, 0.6, 1, 4)]
DEAD += [(0.25, 0.5, 0.75, 3), (0.25, 0.8, 1, 3), (0.5, 0.9, 1, 5)]
ASSUMPTIONS = ["b=2", "b=1", "b=0", "b=-1", "c=1.1"]
WITH_TIES = {
    "conventional": [0.1726229, 0.1734740, 0.1744113, 0.1754386, 0.1739288],
    "implication_b": [0.1701064, 0.1707279, 0.1714103, 0.1721545, 0.1710524],
    "time_count": [0.1696742, 0.1706485, 0.1725395, 0.1754386, 0.1714636],
    "ml": [0.1736476, 0.1734740, 0.1725395, 0.1709122, 0.1722729],
    "log": [0.1716147, 0.1720387, 0.1725395, 0.1731182, 0.1722729],
    "n_minus2": [0.1678708, 0.1693084, 0.1725395, 0.1778726, 0.1706629],
    "n_2": [0.1757149, 0.1749477, 0.1725395, 0.1688195, 0.1739128],
    "n_3": [0.1777477, 0.1764520, 0.1725395, 0.1668381, 0.1747412],
    "moments": [0.1749076, 0.1755759, 0.1763337, 0.1771851, 0.1759448],
    "hoem": [0.1713774, 0.1721907, 0.1730886, 0.1740746, 0.1726225],
    "survival_weighted": [0.1706298, 0.1706485, 0.1707429, 0.1709122, 0.1706805],
    "life_profile": [0.1739436, 0.1734792, 0.1730246, 0.1725803, 0.1732508],
    "time_count_analogue": [0.1732665, 0.1734792, 0.1746462, 0.1768229, 0.1739472],
    "likelihood_analogue": [0.1761052, 0.1758526, 0.1746462, 0.1725803, 0.1746462],
    "conventional_analogue": [0.1753688, 0.1758526, 0.1763378, 0.1768229, 0.1760994],
    "least_squares": [0.1741021, 0.1730368, 0.1705906, 0.1670690, 0.1710358],
}


@pytest.fixture(scope="module")
def expected():
    return Experience([Design.of(PUZEY, law, 20_000).expected() for law in POPULATIONS])


@pytest.fixture(scope="module", params=["weighted", "one row each"])
def tied(request):
    entry, leaves, plan, lives = np.array(ALIVE + DEAD, dtype=float).T
    died = np.arange(len(entry)) >= len(ALIVE)
    if request.param == "weighted":
        return Experience([Spells(entry + 70, leaves + 70, died, lives, plan + 70)])
    rows = np.repeat(np.arange(len(entry)), lives.astype(int))
    return Experience([Spells(entry[rows], leaves[rows], died[rows], None, plan[rows])])


@pytest.mark.parametrize("method", LIMITS, ids=" ".join)
def test_estimates_on_expected_data_are_the_large_sample_limits(expected, method):
    assert estimate(expected, *method).q == pytest.approx(LIMITS[method], abs=2e-7)


def test_the_design_expects_2939_deaths_under_level_deaths(expected):
    assert expected.deaths[1] == pytest.approx(2939.456, abs=5e-4)


@pytest.mark.parametrize("estimator", WITH_TIES)
def test_estimates_under_each_law_on_data_with_ties(tied, estimator):
    found = [estimate(tied, estimator, law).q[0] for law in ASSUMPTIONS]
    assert found == pytest.approx(WITH_TIES[estimator], abs=6e-8)


@pytest.mark.parametrize(
    ("estimator", "q", "shape"),
    [
        ("product_limit", 0.1773844, np.nan),
        ("nelson_aalen", 0.1746462, np.nan),
        ("seal", 0.1789709, np.nan),
        ("ml2_hyperbolic", 0.1708916, 4.4131),
        ("ml2_gompertz", 0.1705794, 2.2721),
        ("actuarial", 20 / 114, np.nan),
        ("central_exposure", 1 - np.exp(-20 / 105.6), np.nan),
        ("greville_b", 20 / (105.6 + 11.6), np.nan),
        ("actuarial_grouped", 20 / (87 + 59 / 2 - 24 / 2), np.nan),
    ],
)
def test_estimates_without_a_law_on_data_with_ties(tied, estimator, q, shape):
    found = estimate(tied, estimator)
    assert found.q[0] == pytest.approx(q, abs=6e-8)
    assert found.shape[0] == pytest.approx(shape, abs=6e-5, nan_ok=True)

import numpy as np
from scipy.stats import percentileofscore

from mortflow.studies.tallies import Moments, Percentiles


def tallied(kind, rows):
    tally = kind(rows.shape[1])
    for block in np.split(rows, range(500, len(rows), 500)):
        tally.add(block)
    return tally


def test_moments_by_blocks_are_those_of_the_whole():
    rows = 1e6 + np.random.default_rng(1).standard_normal((1700, 2))
    rows[:600, 1] = np.nan
    moments = tallied(Moments, rows)
    assert list(moments.count) == [1700, 1100]
    assert np.allclose(moments.mean, np.nanmean(rows, axis=0), rtol=1e-14)
    assert np.allclose(moments.sd, np.nanstd(rows, axis=0, ddof=1), rtol=1e-9)


def test_thinned_percentiles_err_by_less_than_their_monte_carlo_error():
    rows, shares = (
        np.random.default_rng(2).lognormal(size=(50_000, 1)),
        np.array([0.025, 0.5, 0.975]),
    )
    ranks = percentileofscore(rows[:, 0], tallied(Percentiles, rows).at(shares)[:, 0]) / 100
    assert (np.abs(ranks - shares) < np.sqrt(shares * (1 - shares) / len(rows))).all()

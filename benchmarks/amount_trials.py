"""Intervals by amounts, and credibility, on simulated lives. The tables are in
docs/methods/rate_estimation.md.

python benchmarks/amount_trials.py [PORTFOLIOS]
"""

import sys

import numpy as np
import pandas as pd

from mortflow.fitting import credibility
from mortflow.records.rates import rates_by_age
from mortflow.studies.rate_estimation.standard import with_ratio

RATE, LEVEL = 0.1, 0.95


def coverage(deaths: int, spread: float, portfolios: int) -> dict[str, float]:
    """Each portfolio is watched for a year of age at a constant force, with lognormal amounts."""
    random, lives = np.random.default_rng([deaths, round(10 * spread)]), round(deaths / RATE)
    time = random.exponential(1 / RATE, portfolios * lives)
    records = pd.DataFrame({"entry": 80.0, "exit": 80 + np.minimum(time, 1), "died": time < 1})
    records["amount"] = amount = random.lognormal(0, spread, len(time))
    records["portfolio"] = np.repeat(np.arange(portfolios), lives)
    method, q = [("time_count", "b=0")], -np.expm1(-RATE)
    rates = rates_by_age(records, method, ["portfolio"], LEVEL, amount="amount")
    as_lives = rates_by_age(records.assign(weight=amount), method, ["portfolio"], LEVEL)
    expected = RATE * np.minimum(time, 1) * amount
    sums = {"actual": amount * (time < 1), "expected": expected, "variance": expected * amount}
    ratios = with_ratio(pd.DataFrame(sums).groupby(records["portfolio"]).sum(), LEVEL)
    return {
        "deaths": deaths,
        "spread": spread,
        "q": ((rates["amount_lower"] <= q) & (q <= rates["amount_upper"])).mean(),
        "ratio": ((ratios["lower"] <= 1) & (ratios["upper"] >= 1)).mean(),
        "amounts as weights": ((as_lives["lower"] <= q) & (q <= as_lives["upper"])).mean(),
    }


def errors(groups: int, between: float, trials: int) -> dict[str, float]:
    """Root mean square errors of the groups' ratios, with 20 to 500 deaths expected in each."""
    random = np.random.default_rng([groups, round(100 * between)])
    expected, found = np.geomspace(20, 500, groups), []
    full = credibility.deaths_for_full_credibility(0.05, 0.9)
    for _ in range(trials):
        true = 0.9 * random.lognormal(-(between**2) / 2, between, groups)
        actual = random.poisson(expected * true).astype(float)
        own, sums = actual / expected, (np.array([x.sum()]) for x in (actual, expected, expected))
        whole = 1 + credibility.limited_fluctuation(*sums, full) * (
            own @ expected / sum(expected) - 1
        )
        z = credibility.limited_fluctuation(actual, expected, expected, full)
        fit = credibility.buhlmann_straub(actual, expected, expected)
        blended = (z * own + (1 - z) * whole, fit.z * own + (1 - fit.z) * fit.reference)
        found.append((np.array([own, *blended]) - true) ** 2)
    names = ("own ratio", "limited fluctuation", "Bühlmann-Straub")
    rms = np.sqrt(np.mean(found, axis=(0, 2)))
    return {"groups": groups, "between": between} | dict(zip(names, rms, strict=True))


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    for rows in (
        [coverage(deaths, spread, count) for spread in (0.5, 1, 1.5) for deaths in (3, 20, 200)],
        [errors(groups, between, count) for groups in (2, 4, 20) for between in (0, 0.1, 0.3)],
    ):
        print(pd.DataFrame(rows).round(3).to_string(index=False), end="\n\n")

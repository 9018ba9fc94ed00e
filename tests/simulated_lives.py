"""Gompertz lives, and their log-likelihood summed life by life."""

import numpy as np
import pandas as pd


def gompertz_hazard(z, alpha, beta):
    """The hazard and its integral from z = 0."""
    return alpha * np.exp(beta * z), alpha / beta * np.expm1(beta * z)


def ages_at_death(entry, alpha, beta, origin, random):
    hazard = alpha * np.exp(beta * (entry - origin))
    draws = random.exponential(size=len(entry)) / hazard
    return entry + (np.log1p(beta * draws) / beta if beta else draws)


def followed(size, random, alpha=0.02, beta=0.1, log_ratio=0.0):
    """Entries at 60 to 90, each followed for up to ten years. The origin is 60."""
    entry, x = random.uniform(60, 90, size), random.normal(size=size)
    death = ages_at_death(entry, alpha * np.exp(log_ratio * x), beta, 60, random)
    leaves = entry + random.uniform(0, 10, size)
    return _records(entry=entry, exit=np.minimum(death, leaves), died=death <= leaves, x=x)


def register(size, random, alpha=0.6, beta=0.05, years=12, lowest=105):
    """The deaths above `lowest`, the origin, in a register that was open for `years`.

    Of `size` lives, more reach that age each year, as in real registers.
    """
    reaches = years - random.exponential(years, size)
    death = ages_at_death(np.full(size, float(lowest)), alpha, beta, lowest, random)
    entry, latest = lowest + np.maximum(-reaches, 0), lowest + years - reaches
    seen = (death > entry) & (death <= latest)
    return _records(entry=entry[seen], exit=death[seen], died=True, latest_exit=latest[seen])


def log_likelihood(lives, curve, parameters, origin, ratio=1.0):
    """`curve` gives a hazard and its integral. `lives` is a data frame or a dict of arrays."""
    hazard, at_exit = curve(lives["exit"] - origin, *parameters)
    at_entry = curve(lives["entry"] - origin, *parameters)[1]
    each = lives["died"] * np.log(ratio * hazard) - ratio * (at_exit - at_entry)
    if "latest_exit" in lives:
        window = curve(lives["latest_exit"] - origin, *parameters)[1] - at_entry
        each = each - np.nan_to_num(np.log(-np.expm1(-ratio * window)))
    return float(np.sum(each * lives["weight"] if "weight" in lives else each))


def _records(**columns):
    return pd.DataFrame({"population": "unnamed", "sex": "total", **columns})

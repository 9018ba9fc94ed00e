"""Divide people at random: into folds, or into those kept and those dropped."""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array

_LARGEST_EXACT_DRAW = 10**9


@dataclass(frozen=True)
class Members:
    """A cohort as groups of people who share a fate.

    In a closed cohort the fates are the ages at death, and outliving the last age, so any share
    of it is again a cohort. Where people enter or leave, each age's deaths and survivors are
    groups of their own.
    """

    sizes: Array
    closed: bool

    @classmethod
    def of(cls, deaths: Array, alive: Array) -> "Members":
        survivors = np.maximum(alive - deaths, 0)
        closed = np.allclose(survivors[:-1], alive[1:], rtol=1e-9, atol=1e-6)
        return cls(np.append(deaths, survivors[-1] if closed else survivors), bool(closed))

    def counts(self, sizes: Array) -> tuple[Array, Array]:
        """Deaths and lives (..., ages) of shares whose groups have `sizes` (..., groups)."""
        if self.closed:
            return sizes[..., :-1], np.flip(np.flip(sizes, -1).cumsum(-1), -1)[..., :-1]
        deaths, survivors = np.split(sizes, 2, axis=-1)
        return deaths, deaths + survivors

    def split(self, folds: int, random: np.random.Generator) -> Array:
        """(folds, groups): folds of equal size. Fractions of a person are shared equally."""
        left, fractions = _whole_and_fractions(self.sizes)
        drawn = []
        for remaining in range(folds, 0, -1):
            if left.sum() < _LARGEST_EXACT_DRAW:
                drawn.append(random.multivariate_hypergeometric(left, left.sum() // remaining))
            else:
                drawn.append(random.binomial(left, 1 / remaining))
            left = left - drawn[-1]
        return np.array(drawn) + fractions / folds


def deal(sizes: Array, folds: int, random: np.random.Generator) -> Array:
    """(folds, groups): each person falls into any fold alike, whatever the others do."""
    whole, fractions = _whole_and_fractions(sizes)
    dealt: Array = random.multinomial(whole, np.full(folds, 1 / folds)).T + fractions / folds
    return dealt


def thin(sizes: Array, fraction: float, repeats: int, random: np.random.Generator) -> Array:
    """(repeats, groups): each person is kept with probability `fraction`."""
    whole, fractions = _whole_and_fractions(sizes)
    return random.binomial(whole, fraction, (repeats, len(whole))) + fractions * fraction


def _whole_and_fractions(sizes: Array) -> tuple[np.ndarray, Array]:
    whole = np.floor(sizes + 1e-9)
    return whole.astype(np.int64), np.maximum(sizes - whole, 0)

"""Do fits from a grid of starting values agree with each other, and with the study's own fit?"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.blocks import BLOCK
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.fitting.solver import resolution
from mortflow.studies.life_table_simulation.models import FittedModel

_WIDEST_FACTOR = 3.0
_MOST_STARTS = 81
_INSTEAD_OF_ZERO = 0.01
_AGREEMENT = 0.01


class Chosen(NamedTuple):
    """A table to check. History 0 is the true table."""

    radix: int
    table: str
    history: int
    study_loss: float


def check(model: FittedModel, chosen: Sequence[Chosen]) -> pd.DataFrame:
    """A row for each chosen table. `spread` is the widest relative range of a parameter among
    the starts that agree on the lowest loss."""
    starts = grid(model.true_fit.estimates[0])
    shape = len(chosen), len(starts)
    copies = _tables(model, chosen).take(np.repeat(np.arange(len(chosen)), len(starts)))
    each = np.tile(starts, (len(chosen), 1))[:, None]
    fits = fit_law(model.law, copies, model.spec.objective, model.origin, starts=each, search=False)
    loss, converged = fits.loss.reshape(shape), fits.determined.reshape(shape)
    best = np.fmin.reduce(loss, axis=1)
    as_good = best + _AGREEMENT * resolution(fits.problem, best)
    agreed = converged & (loss <= as_good[:, None])
    estimates = np.where(agreed[..., None], fits.estimates.reshape(*shape, -1), np.nan)
    low, high = np.fmin.reduce(estimates, axis=1), np.fmax.reduce(estimates, axis=1)
    size = np.maximum(np.maximum(np.abs(low), np.abs(high)), 1e-300)
    found = pd.DataFrame(chosen)
    found.insert(1, "model", model.spec.name)
    return found.assign(
        best_loss=best,
        improved=as_good < found["study_loss"],
        starts=len(starts),
        converged=converged.sum(axis=1),
        agreed=agreed.sum(axis=1),
        spread=((high - low) / size).max(axis=1),
    )


def grid(centre: Array) -> Array:
    """(starts, parameters): each from a third to three times its value at the centre."""
    levels = int(np.clip(_MOST_STARTS ** (1 / len(centre)) + 1e-9, 2, 8))
    factors = np.geomspace(1 / _WIDEST_FACTOR, _WIDEST_FACTOR, levels)
    if levels ** len(centre) <= _MOST_STARTS:
        corners = np.array(list(product(factors, repeat=len(centre))))
    else:
        corners = np.random.default_rng(0).choice(factors, (_MOST_STARTS, len(centre)))
    starts: Array = np.where(np.abs(centre) > 0, centre, _INSTEAD_OF_ZERO) * corners
    return starts


def _tables(model: FittedModel, chosen: Sequence[Chosen]) -> Observed:
    tables = []
    for each in chosen:
        block, place = divmod(each.history - 1, BLOCK)
        table = (
            model.case.draw(each.radix, block).take([place]) if block >= 0 else model.case.truth()
        )
        tables.append(model.fitted_part(table))
    counts = ("deaths", "alive", "exposure")
    stacked = {name: np.concatenate([getattr(each, name) for each in tables]) for name in counts}
    return replace(tables[0], **stacked)

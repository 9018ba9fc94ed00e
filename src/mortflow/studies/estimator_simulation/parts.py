"""Simulate one population at every sample size, and apply every estimator."""

import numpy as np
import pandas as pd

from mortflow.records.estimates import STATUS_AND_REASON
from mortflow.records.estimators import estimate, methods
from mortflow.records.experience import Experience
from mortflow.studies.estimator_simulation.design import Design
from mortflow.studies.estimator_simulation.performance import (
    Draws,
    paired_differences,
    performance,
)
from mortflow.studies.estimator_simulation.settings import Population, Settings
from mortflow.studies.study import Study, Tables

# Replicates are solved in blocks of about this many deaths, which bounds the memory.
_DEATHS_AT_ONCE = 1_000_000
_MOST_AT_ONCE = 2000

_STATUSES = pd.Categorical([STATUS_AND_REASON[outcome][0] for outcome in sorted(STATUS_AND_REASON)])


def compute(study: Study[Settings], part: Population) -> Tables:
    settings, population = study.settings, part.population
    tables: dict[str, list[pd.DataFrame]] = {"performance": [], "differences": [], "estimates": []}
    for lives in settings.sizes():
        draws = _simulate(study, population, lives)
        made = {
            "performance": performance(draws, settings.q, settings.level),
            "differences": paired_differences(draws),
            "estimates": _one_row_each(draws),
        }
        for name, table in made.items():
            table.insert(0, "lives", lives)
            table.insert(0, "population", population)
            tables[name].append(table)
    joined: Tables = {name: pd.concat(rows, ignore_index=True) for name, rows in tables.items()}
    return joined | {"limits": limits(settings, population)}


def _simulate(study: Study[Settings], population: str, lives: int) -> Draws:
    settings = study.settings
    design = Design.of(settings, population, lives)
    chosen = methods(settings.estimators, settings.assumptions)
    size = int(np.clip(_DEATHS_AT_ONCE / (lives * settings.q), 1, _MOST_AT_ONCE))
    blocks, exposure = [], []
    for block, done in enumerate(range(0, settings.replicates, size)):
        count = min(size, settings.replicates - done)
        experience = Experience(design.samples(count, study.random(population, lives, block)))
        blocks.append([estimate(experience, *method) for method in chosen])
        exposure.append(experience.exposure)

    def stacked(name: str) -> np.ndarray:
        return np.hstack([[getattr(found, name) for found in block] for block in blocks])

    columns = map(stacked, ("q", "std_error", "shape", "outcome"))
    return Draws(chosen, np.concatenate(exposure), *columns)


def _one_row_each(draws: Draws) -> pd.DataFrame:
    count, replicates = draws.q.shape
    labels = draws.labels().astype("category")
    table = labels.iloc[np.repeat(np.arange(count), replicates)].reset_index(drop=True)
    return table.assign(
        replicate=np.tile(np.arange(1, replicates + 1), count),
        q=draws.q.ravel(),
        std_error=draws.std_error.ravel(),
        shape=draws.shape.ravel(),
        status=_STATUSES[draws.outcome.ravel()],
    )


_PANELS = 8


def limits(settings: Settings, population: str) -> pd.DataFrame:
    """With the standard error that theory gives at the size of the main design.

    Expected deaths come in lumps, so P(u) falls in steps. That moves an estimator with P in its
    weight in proportion to the size of the lumps, and extrapolating from two sizes removes it.
    """
    design = Design.of(settings, population, settings.sizes()[0])
    experience = Experience([design.expected(_PANELS), design.expected(2 * _PANELS)])
    rows = []
    for estimator, assumption in methods(settings.estimators, settings.assumptions):
        found = estimate(experience, estimator, assumption)
        limit, shape = (2 * fine - coarse for coarse, fine in (found.q, found.shape))
        rows.append(
            {"population": population, "estimator": estimator, "assumption": assumption}
            | {"limit": limit, "bias": limit - settings.q}
            | {"std_error": found.std_error[1], "shape": shape}
        )
    return pd.DataFrame(rows)

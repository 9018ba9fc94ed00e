"""Fits as tables: their criteria, their parameters and their residuals."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.forecasting.fitter import Fit


def summary(fits: Iterable[Fit]) -> pd.DataFrame:
    return pd.DataFrame(
        fit.surface.key
        | {
            "model": fit.model,
            "deviance": fit.deviance,
            "parameters": fit.parameters,
            "bic": fit.bic,
            "status": fit.status,
            "objective": fit.objective,
            "dispersion": fit.dispersion,
            "cells": fit.cells,
            "first_age": fit.surface.age[0],
            "last_age": fit.surface.age[-1],
            "first_year": fit.surface.years[0],
            "last_year": fit.surface.years[-1],
            "cohort_pattern": cohort_pattern(fit),
        }
        for fit in fits
    )


def residuals(fit: Fit) -> pd.DataFrame:
    """Each fitted cell's deviance residual, over the square root of the dispersion."""
    surface = fit.surface
    cells = {"mx": surface.mx, "fitted": np.exp(fit.log_mx), "residual": _scaled_residuals(fit)}
    table = surface.rows(surface.years, **cells).dropna(subset="residual", ignore_index=True)
    table = table.assign(model=fit.model, cohort=table["year"] - table["age"].astype(int))
    return table[[*surface.key, "model", "year", "age", "cohort", *cells]]


def mean_residuals(fit: Fit) -> pd.DataFrame:
    """By age, year and cohort. `z` is about standard normal where the model lacks nothing.

    `mean` is the excess of deaths over those fitted, as a share; without counts, that of ln m.
    A mean of deviance residuals would not do, since it is below zero wherever deaths are few.
    """
    _, score, weight = fit.problem.objective.at(fit.log_mx)
    fitted = np.isfinite(_scaled_residuals(fit))
    cells = residuals(fit).assign(score=score[fitted], weight=weight[fitted])
    frames = [
        cells.groupby(cells[by].rename("at").astype(float))
        .agg(cells=("score", "size"), score=("score", "sum"), weight=("weight", "sum"))
        .reset_index()
        .assign(by=by)
        for by in ("age", "year", "cohort")
    ]
    table = pd.concat(frames, ignore_index=True)
    mean = table["score"] / table["weight"]
    z = mean * np.sqrt(table["weight"] / max(fit.dispersion, 1e-12))
    table = table.assign(**fit.surface.key, model=fit.model, mean=mean, z=z)
    return table[[*fit.surface.key, "model", "by", "at", "cells", "mean", "z"]]


def terms(fit: Fit) -> pd.DataFrame:
    surface, design, found = fit.surface, fit.design, fit.terms
    series = [("a", "age", surface.age, found.a[0])] * design.structure.static
    series += [("b", "age", surface.age, found.b[0, 0])] * design.bilinear
    series += [
        (f"k{i + 1}", "year", surface.years.astype(float), k) for i, k in enumerate(found.k[0])
    ]
    series += [("g", "cohort", design.cohorts.astype(float), found.g[0])] * design.has_cohorts
    named = surface.key | {"model": fit.model}
    frames = [
        pd.DataFrame(named | {"term": term, "by": by, "at": at, "estimate": estimate})
        for term, by, at, estimate in series
    ]
    return pd.concat(frames, ignore_index=True)


def cohort_pattern(fit: Fit) -> float:
    """The correlation of each residual with that of the same people a year later."""
    surface, found = fit.surface, _scaled_residuals(fit)
    follows = (np.diff(surface.years) == 1)[:, None] & (np.diff(surface.age) == 1)
    now, later = found[:-1, :-1][follows], found[1:, 1:][follows]
    both = np.isfinite(now + later)
    size = np.sqrt(np.sum(now[both] ** 2) * np.sum(later[both] ** 2))
    return float(now[both] @ later[both] / size) if size > 0 else np.nan


def _scaled_residuals(fit: Fit) -> Array:
    signs = np.sign(fit.surface.mx - np.exp(fit.log_mx))
    scaled: Array = signs * np.sqrt(fit.deviances / max(fit.dispersion, 1e-12))
    return scaled

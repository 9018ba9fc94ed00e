"""The models of a forecast against statsmodels' GLM, on simulated deaths at 35 ages in 50 years."""

import warnings

import numpy as np
import statsmodels.api as sm
from measuring import Comparison, cpu_time
from scipy.linalg import qr

from mortflow.config.forecast_rules import MODEL_TITLES
from mortflow.forecasting.fitter import fit
from mortflow.forecasting.surfaces import Surface

AGE, YEARS = np.arange(55.0, 90), np.arange(1970, 2020)
SLOWEST = 20
"""Renshaw-Haberman may take this many times as long as M7."""


def measure() -> list[Comparison]:
    surface = _simulated()
    found = [_against_glm(surface, model) for model in ("cbd", "apc", "m7", "plat")]
    bilinear, seconds = cpu_time(lambda: fit(surface, "renshaw_haberman"), 5)
    nested = min(fit(surface, model).deviance for model in ("lee_carter", "apc"))
    return [
        *found,
        Comparison(
            work="Renshaw-Haberman, 35 ages by 50 years",
            baseline=f"{SLOWEST} of our own fits of M7",
            target=1,
            ours_seconds=seconds,
            baseline_seconds=SLOWEST * found[2].ours_seconds,
            same_result=bilinear.status == "ok" and bilinear.deviance < nested,
            check="converged, to a lower deviance than Lee-Carter and APC",
        ),
    ]


def _simulated() -> Surface:
    """A nation of a few million, with faster gains at younger ages and a cohort effect."""
    random = np.random.default_rng(1)
    period = np.cumsum(random.normal(-0.018, 0.02, len(YEARS)))[:, None] * (1.5 - (AGE - 55) / 35)
    cohort = 0.05 * np.sin((YEARS[:, None] - AGE) / 6)
    exposure = np.tile(50_000 * np.exp(-(((AGE - 55) / 22) ** 2)), (len(YEARS), 1))
    deaths = random.poisson(exposure * np.exp(-10.2 + 0.1 * AGE + period + cohort)).astype(float)
    return Surface({}, YEARS, AGE, np.ones(len(AGE)), deaths / exposure, deaths, exposure)


def _against_glm(surface: Surface, model: str) -> Comparison:
    ours, ours_seconds = cpu_time(lambda: fit(surface, model), 10)
    used = ours.design.used
    matrix = _design_matrix(model, used)
    deaths, exposure = surface.deaths[used], surface.exposure[used]

    def by_glm() -> float:
        with warnings.catch_warnings(action="ignore"):
            return sm.GLM(deaths, matrix, sm.families.Poisson(), exposure=exposure).fit().deviance

    deviance, their_seconds = cpu_time(by_glm, 2)
    return Comparison(
        work=f"{MODEL_TITLES[model]}, 35 ages by 50 years",
        baseline="statsmodels' GLM, given a design matrix of full rank",
        target=20,
        ours_seconds=ours_seconds,
        baseline_seconds=their_seconds,
        same_result=abs(ours.deviance - deviance) < 1e-4 and ours.parameters == matrix.shape[1],
        check="the same count of parameters, and deviance within 0.0001",
    )


def _design_matrix(model: str, used: np.ndarray) -> np.ndarray:
    year, age = np.nonzero(used)
    by_age, by_year, by_cohort = (at[:, None] == np.unique(at) for at in (age, year, year - age))
    y = (AGE - AGE.mean())[age, None]
    blocks = {
        "cbd": [by_year, by_year * y],
        "apc": [by_age, by_year, by_cohort],
        "m7": [by_year, by_year * y, by_year * y**2, by_cohort],
        "plat": [by_age, by_year, by_year * y, by_cohort],
    }
    matrix = np.hstack(blocks[model]).astype(float)
    return matrix[:, qr(matrix, mode="r", pivoting=True)[1][: np.linalg.matrix_rank(matrix)]]

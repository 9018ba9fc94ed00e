"""One fitter for the six models: Newton's method under linear constraints.

The solver of `fitting` takes many small, dense problems. Here there is one, large and sparse.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.special import gammaln, xlogy

from mortflow.arrays import Array
from mortflow.forecasting.design import Design, Terms
from mortflow.forecasting.models import STRUCTURES, require
from mortflow.forecasting.objectives import LogSquares, Objective, Poisson
from mortflow.forecasting.smoothing import Smoothing, weights_of_rates
from mortflow.forecasting.surfaces import Surface

_ITERATIONS, _REFIT_ITERATIONS, _HALVINGS = 200, 20, 30
_TOLERANCE, _REFIT_TOLERANCE = 1e-9, 1e-4
"""A fit ends when a step promises to remove less than this share of the deviance."""
_RIDGE = 1e-11
_RUN_OFF = 8.0
"""A fitted ln m this far below the least that its age has had is on its way to minus infinity."""


@dataclass(frozen=True)
class Problem:
    design: Design
    objective: Objective
    prior: Array | None

    def at(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """For each point, the loss and the score; and each cell's own score and information."""
        deviance, residuals, weights = self.objective.at(self.design.log_mx(points))
        loss, score = deviance.sum(axis=(1, 2)), self.design.score(points, residuals)
        if self.prior is not None:
            pull = points @ self.prior
            loss, score = loss + (pull * points).sum(axis=1), score - pull
        return loss, score, residuals, np.broadcast_to(weights, residuals.shape)

    def stepper(
        self, point: Array, weights: Array, residuals: Array | None = None
    ) -> Callable[[Array], Array]:
        """From scores to steps that keep the constraints, by the information at `point`."""
        matrix = self.design.information(point, weights, residuals)
        b = point[self.design.b]
        # The sum of b can pass through 0, so its length is held instead, unless a prior needs it.
        rows = self.design.constraints(b if self.prior is None else np.ones_like(b))
        if self.prior is not None:
            matrix += self.prior
        diagonal = matrix.diagonal().copy()
        stiff = rows * np.sqrt(rows**2 @ diagonal + 1)[:, None]
        matrix += stiff.T @ stiff
        matrix.flat[:: len(matrix) + 1] += _RIDGE * (diagonal + 1)
        factor = cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)

        def steps(scores: Array) -> Array:
            solved = cho_solve(factor, np.concatenate([rows, scores]).T, check_finite=False)
            across, free = solved[:, : len(rows)], solved[:, len(rows) :]
            found: Array = (free - across @ np.linalg.solve(rows @ across, rows @ free)).T
            return found

        return steps


@dataclass(frozen=True)
class Fit:
    model: str
    problem: Problem
    point: Array
    log_mx: Array
    """(years, ages); NaN in the cells of cohorts that get no weight."""
    deviances: Array
    """(years, ages), by cell. Without counts they are squared errors of ln m."""
    status: str
    """`ok`; `unidentified` if the data leave a parameter open; `failed` if it never settled."""

    @property
    def design(self) -> Design:
        return self.problem.design

    @property
    def surface(self) -> Surface:
        return self.design.surface

    @property
    def objective(self) -> str:
        return self.problem.objective.name

    @property
    def deviance(self) -> float:
        return float(self.deviances.sum())

    @property
    def cells(self) -> int:
        return int(self.design.used.sum())

    @property
    def parameters(self) -> int:
        return self.design.size - len(self.design.constraints(np.ones(len(self.surface.age))))

    @property
    def dispersion(self) -> float:
        """Pearson's statistic over its degrees of freedom; without counts, the variance of ln m."""
        _, residuals, weights = self.problem.objective.at(self.design.log_mx(self.point[None])[0])
        pearson = (residuals[weights > 0] ** 2 / weights[weights > 0]).sum()
        return float(pearson) / max(self.cells - self.parameters, 1)

    @property
    def bic(self) -> float:
        """Minus twice the log-likelihood, plus the parameters times the logarithm of the cells."""
        if self.surface.deaths is None:
            variance = max(self.deviance / self.cells, np.finfo(float).tiny)
            misfit = self.cells * (np.log(2 * np.pi * variance) + 1)
        else:
            deaths = self.surface.deaths[self.design.used]
            saturated = xlogy(deaths, deaths) - deaths - gammaln(deaths + 1)
            misfit = self.deviance - 2 * saturated.sum()
        return float(misfit + self.parameters * np.log(self.cells))

    @property
    def terms(self) -> Terms:
        """The parameters, with an estimated b scaled to sum to 1."""
        terms = self.design.terms(self.point[None])
        total = terms.b.sum() if self.design.bilinear else 1
        return replace(terms, b=terms.b / total, k=terms.k * total)


def fit(surface: Surface, model: str, smoothing: Smoothing | None = None) -> Fit:
    """By Poisson likelihood, or by least squares on ln m if the surface has no counts."""
    require(model, surface)
    known = np.isfinite(surface.mx) if surface.counted else surface.mx > 0
    design = Design(STRUCTURES[model], surface, known)
    data = _objective(design, weighted=smoothing is not None)
    objective = data if smoothing else _with_deaths_everywhere(design, data)
    problem = Problem(design, objective, smoothing.precision(design) if smoothing else None)
    searches = [_search(problem, start) for start in _starts(problem, smoothing)]
    _, point, ended = min(searches, key=lambda found: (not found[2], found[0]))
    log_mx = design.log_mx(point[None])[0]
    least = np.log(surface.positive_rates().min(axis=0))
    left_open = objective is not data or (log_mx < least - _RUN_OFF)[design.used].any()
    left_open |= design.structure.static and not design.used.any(axis=0).all()
    status = "unidentified" if left_open else "ok" if ended else "failed"
    deviances = np.maximum(data.at(log_mx)[0], 0)
    return Fit(model, problem, point, np.where(design.used, log_mx, np.nan), deviances, status)


def refit(fitted: Fit, fits: int, random: np.random.Generator) -> Array:
    """(fits, parameters) for redrawn data. All take their steps by the first fit's information."""
    problem, point = fitted.problem, fitted.point
    log_mx = problem.design.log_mx(point[None])[0]
    steps = problem.stepper(point, problem.objective.at(log_mx)[2])
    problem = replace(
        problem, objective=problem.objective.redrawn(log_mx, fitted.dispersion, fits, random)
    )
    points, reach = np.tile(point, (fits, 1)), np.ones((fits, 1))
    loss, score, _, _ = problem.at(points)
    for _ in range(_REFIT_ITERATIONS):
        step = steps(score)
        if ((step * score).sum(axis=1) <= _REFIT_TOLERANCE * loss).all():
            break
        trial = points + reach * step
        trial_loss, trial_score, _, _ = problem.at(trial)
        better = trial_loss <= loss
        points[better], loss[better] = trial[better], trial_loss[better]
        score[better] = trial_score[better]
        reach[~better] /= 2
    # Only their scatter is wanted. A prior would pull them all a second time.
    centred: Array = points + point - points.mean(axis=0)
    return centred


def _objective(design: Design, weighted: bool) -> Objective:
    surface, used = design.surface, design.used
    if surface.deaths is not None and surface.exposure is not None:
        return Poisson(surface.deaths * used, surface.exposure * used)
    weights = weights_of_rates(surface) if weighted else 1.0
    return LogSquares(np.log(np.where(used, surface.mx, 1)), np.where(used, weights, 0.0))


def _with_deaths_everywhere(design: Design, objective: Objective) -> Objective:
    """An age, year or cohort with no death has no finite parameter, so it is given half a death."""
    if not isinstance(objective, Poisson):
        return objective
    margins = [(at, empty) for at, empty in design.without_deaths(objective.deaths) if empty.any()]
    if not margins:
        return objective
    deaths, exposure = objective.deaths.copy(), objective.exposure[design.used]
    for at, empty in margins:
        deaths[design.used] += empty[at] * exposure / np.bincount(at, exposure)[at] / 2
    return replace(objective, deaths=deaths)


def _starts(problem: Problem, smoothing: Smoothing | None) -> list[Array]:
    """Weighted least squares on ln m. Where b is estimated, it starts level and as in the data."""
    design = problem.design
    log_mx, weights = problem.objective.start()
    if not design.bilinear:
        origin = np.zeros(design.size)
        score = design.score(origin[None], (weights * log_mx)[None])
        return [problem.stepper(origin, weights)(score)[0]]
    structure = replace(design.structure, shapes=lambda y: [y**0])
    linear = Design(structure, design.surface, design.used)
    prior = smoothing.precision(linear) if smoothing else None
    (simpler,) = _starts(Problem(linear, problem.objective, prior), smoothing)
    level = np.insert(simpler, design.b.start, np.ones(len(design.surface.age)))
    if smoothing:
        return [level]
    a = (weights * log_mx).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
    # Scaling each age by its precision keeps the thin ages from leading the first component.
    scale = np.sqrt(weights.mean(axis=0)) + 1e-6
    left, size, _ = np.linalg.svd((log_mx - a) * design.used * scale, full_matrices=False)
    k = left[:, 0] - left[:, 0].mean()
    b = (k @ ((log_mx - a) * design.used)) / max(k @ k, 1e-12)
    length = np.sqrt(np.mean(b**2))
    if not size[0] > 1e-9 or not length > 0:
        return [level]
    return [level, np.concatenate([a, b / length, k * length, np.zeros(len(design.cohorts))])]


def _search(problem: Problem, start: Array) -> tuple[float, Array, bool]:
    """The least loss, its point, and whether the search came to an end."""
    point = start[None]
    loss, score, residuals, weights = problem.at(point)
    for _ in range(_ITERATIONS):
        try:
            step = problem.stepper(point[0], weights[0], residuals[0])(score)
        except LinAlgError:  # far from the maximum, only the expected information is positive
            step = problem.stepper(point[0], weights[0])(score)
        if (step * score).sum() <= _TOLERANCE * (loss[0] + 1e-6):
            return float(loss[0]), point[0] + step[0], True
        for _ in range(_HALVINGS):
            trial = problem.at(point + step)
            if trial[0][0] <= loss[0]:
                break
            step /= 2
        else:
            return float(loss[0]), point[0], True  # no more can be gained within rounding
        point, (loss, score, residuals, weights) = point + step, trial
    return float(loss[0]), point[0], False

"""The default forecast: a weighted mean, in ln m, of smoothed models fitted to several spans.

Its paths come from all the members, so its intervals hold their disagreement too. The constants
were chosen on half of twelve HMD populations; see benchmarks/forecast_trial.py.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.config.forecast_rules import FEWEST_YEARS
from mortflow.forecasting.fitter import fit
from mortflow.forecasting.models import refusal
from mortflow.forecasting.projections import FittedProjection
from mortflow.forecasting.smoothing import Smoothing
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.walks import CENTRAL, Draws, Random

_HANDOVER = (50, 60)
"""Below these ages only Lee-Carter is used, above them all members, and between them a blend."""
_FEWEST_OLD_YEARS = 15
_FEWEST_REFITS = 10
_REACH = 10
"""Changes of trend at ages this many years apart have a correlation of 0.6."""
_CHANGE_AGES, _CHANGE_SIZES = (40, 60, 85, 110), (2, 1, 1, 0)
"""Such changes are larger among the young, and the rates of the very oldest have hardly moved."""


@dataclass(frozen=True)
class Recipe:
    weights: Mapping[tuple[str, int], float]
    """By the model and the number of latest years that it is fitted to."""
    smoothing: Smoothing
    spread: float
    """The share of the members' walks, drift errors and disagreement that the paths keep. In full
    they are too much: a walk takes passing winters for lasting steps, and the other two overlap."""
    trend_change: float
    """The standard deviation of a lasting change in the yearly fall of ln m, which no member
    foresees. Ages that are near each other share it."""
    oldest: tuple[float, float]
    """Between these ages the models with cohorts hand back to Lee-Carter. They would lend the very
    old the progress of the younger, which overstates annuities."""


RECIPE = Recipe(
    weights={
        (model, years): 1
        for model in ("lee_carter", "apc", "renshaw_haberman")
        for years in (10, 20, 30)
    },
    smoothing=Smoothing(response=0.1, period=0.02, cohort=0.04),
    spread=0.5,
    trend_change=0.006,
    oldest=(80, 95),
)


@dataclass(frozen=True)
class Member:
    weight: float
    old: FittedProjection
    young: FittedProjection | None
    """Lee-Carter on the same years, where the surface starts below the handover."""
    oldest: FittedProjection
    """Lee-Carter on the cells of `old`, or `old` itself if there is no such member."""
    oldest_share: Array

    def log_mx(self, age: Array, ahead: Indices, draws: Draws) -> Array:
        old = self.old.log_mx(ahead, draws)
        if self.oldest is not self.old and self.oldest_share.any():
            old += self.oldest_share * (self.oldest.log_mx(ahead, draws) - old)
        if self.young is None:
            return old
        young = self.young.log_mx(ahead, draws)
        share = np.interp(age, _HANDOVER, (0, 1))
        values = np.zeros((*old.shape[:2], len(age)))
        first_old, last_young = len(age) - old.shape[2], young.shape[2]
        values[..., :last_young] = young * (1 - share[:last_young])
        values[..., first_old:] += old * share[first_old:]
        return values


@dataclass(frozen=True)
class Combination:
    surface: Surface
    members: list[Member]
    recipe: Recipe

    def log_mx(self, ahead: Indices, draws: Draws) -> Array:
        age, weights = self.surface.age, np.array([member.weight for member in self.members])
        centres = [member.log_mx(age, ahead, CENTRAL)[0] for member in self.members]
        central = np.tensordot(weights, centres, 1)
        values = np.tile(central, (draws.paths, 1, 1))
        if not draws.sources:
            return values
        spread = self.recipe.spread
        edges = np.append(0, 2 * np.round(np.cumsum(weights) * draws.paths / 2).astype(int))
        for number, (member, centre) in enumerate(zip(self.members, centres, strict=True)):
            if len(own := values[edges[number] : edges[number + 1]]):
                its_draws = Draws(len(own), draws.sources, partial(draws.random, number), spread)
                own += member.log_mx(age, ahead, its_draws) - centre
                if "model" in draws.sources:
                    own += spread * (centre - central)
        changes = self.recipe.trend_change * _changes(self.surface.middle, draws)[:, 0]
        for at, horizon in enumerate(ahead - self.surface.years[-1]):
            values[:, at] += horizon * changes
        return values


def _changes(age: Array, draws: Draws) -> Array:
    """(paths, 1, ages): smooth random curves, whose standard deviation is 1 from 60 to 85."""
    bumps = np.exp(-(((age - np.arange(-10, 131, _REACH / 2)[:, None]) / _REACH) ** 2))
    bumps *= np.interp(age, _CHANGE_AGES, _CHANGE_SIZES) / np.linalg.norm(bumps, axis=0)
    return draws.normal("drift", "change", 1, len(bumps)) @ bumps


def combine(surface: Surface, refits: int, random: Random, recipe: Recipe = RECIPE) -> Combination:
    """Members that the data do not allow, or whose fit is not sound, give way to the others."""
    old, young = _by_age(surface)
    wanted: dict[tuple[str, int], float] = defaultdict(float)
    for (model, span), weight in recipe.weights.items():
        tables = max(int((surface.years > surface.years[-1] - span).sum()), FEWEST_YEARS)
        usable = surface.end_age >= _HANDOVER[0] + _FEWEST_OLD_YEARS
        usable = usable and refusal(model, _latest(old, tables)) is None
        wanted[model if usable else "lee_carter", tables] += weight

    def projection(part: Surface, model: str, tables: int) -> FittedProjection:
        fitted = fit(_latest(part, tables), model, recipe.smoothing)
        each = max(refits // len(wanted), _FEWEST_REFITS)
        return FittedProjection(fitted, each, partial(random, tables, part.age[0]))

    olds = {(model, tables): projection(old, model, tables) for model, tables in wanted}
    olds = {key: each for key, each in olds.items() if each.fit.status == "ok"} or olds
    spans = {tables for _, tables in olds}
    youngs = {n: projection(young, "lee_carter", n) if young else None for n in spans}
    total = sum(wanted[key] for key in olds)
    share = np.interp(old.middle, recipe.oldest, (0, 1))
    members = [
        Member(wanted[model, n] / total, each, youngs[n], olds.get(("lee_carter", n), each), share)
        for (model, n), each in olds.items()
    ]
    return Combination(surface, members, recipe)


def _by_age(surface: Surface) -> tuple[Surface, Surface | None]:
    """The old ages and the young, which overlap; or all the ages, if either part is too small."""
    old, young = (
        surface.at_ages(kept) for kept in (surface.age >= _HANDOVER[0], surface.age < _HANDOVER[1])
    )
    apart = surface.age[0] < _HANDOVER[0] <= surface.end_age - _FEWEST_OLD_YEARS
    if apart and not any(refusal("lee_carter", part) for part in (old, young)):
        return old, young
    return surface, None


def _latest(surface: Surface, tables: int) -> Surface:
    return surface.in_years(np.arange(len(surface.years)) >= len(surface.years) - tables)

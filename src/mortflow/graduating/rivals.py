"""Other graduations of the same deaths, ranked by how well each predicts ages that it has not seen.

Whole ages are held out, and not a share of each age's deaths. Whatever makes an age scatter more
than by chance would be in both shares, and would reward a graduation for following it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.config.graduation_rules import GraduationRules
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.observed import Observed
from mortflow.graduating.by_age import frame
from mortflow.graduating.graduation import Graduation
from mortflow.graduating.likelihood import deviances
from mortflow.graduating.smoothing import smooth
from mortflow.laws.law import Law
from mortflow.lifetables.columns import ratio

OURS, SCALED_STANDARD = "whittaker_henderson", "scaled_standard"
ADULT_AGE = 30
CLEAR_ERRORS = 2
"""A rival is better or worse only if it differs by more than so many standard errors."""
COLUMNS = [
    *("graduation", "parameters", "deviance", "cv_deviance", "delta_cv", "delta_std_error"),
    *("rank", "verdict", "status", "first_age", "last_age"),
]

_FEWEST_CELLS = 5
_NEGLIGIBLE = 2
"""Nor is it if it differs by less deviance than one more parameter would cost."""


@dataclass(frozen=True)
class _Candidate:
    """Expected deaths by cell, (years, ages), and the rest by year."""

    fitted: Array
    predicted: Array
    """Each by the fit that had not seen it."""
    parameters: Array
    status: np.ndarray


def rivals(
    found: Graduation, rules: GraduationRules, laws: Mapping[str, Law]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores of each graduation in each schedule, and its rates at the ages compared."""
    given, contenders = found.experience, {name: laws[name] for name in rules.laws}
    compared = _compared(found, rules, contenders)
    fold = _folds(compared, rules.folds)
    candidates = {}
    if compared.any() and (contenders or found.log_standard is not None):
        candidates[OURS] = _ours(found, rules, compared, fold)
        if found.log_standard is not None:
            on_standard = given.total(found.exposure * np.exp(found.log_standard))
            candidates[SCALED_STANDARD] = _scaled(given.deaths, on_standard, compared, fold)
        candidates |= _laws(found, contenders, compared, fold)
    scores, rates = [], []
    for name, candidate in candidates.items():
        columns = _scores(found, candidate, candidates[OURS], compared, fold >= 0)
        yearly = {key: values[:, None] for key, values in columns.items()}
        scores.append(
            frame(found, {"graduation": name} | yearly, np.any(compared, 1, keepdims=True))
        )
        mx = ratio(candidate.fitted, given.exposure)
        by_age = {"graduation": name, "age": given.age, "width": given.width, "mx": mx}
        rates.append(frame(found, by_age, compared))
    keys = list(given.keys[0])
    if not scores:
        of_rates = [*keys, "graduation", "age", "width", "mx"]
        return pd.DataFrame(columns=[*keys, *COLUMNS]), pd.DataFrame(columns=of_rates)
    return ranked(pd.concat(scores), keys)[[*keys, *COLUMNS]], pd.concat(rates, ignore_index=True)


def ranked(scores: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Best first within `keys`, with `rank`, and a `verdict` on each rival against ours."""
    scores = scores.reset_index(drop=True)
    error = scores["cv_deviance"].round(6)
    rank = (error.groupby([scores[key] for key in keys]) if keys else error).rank(method="min")
    margin = (CLEAR_ERRORS * scores["delta_std_error"]).clip(lower=_NEGLIGIBLE)
    delta = scores["delta_cv"]
    verdict = np.select(
        [scores["graduation"] == OURS, delta.isna(), delta < -margin, delta > margin],
        ["", "not_ranked", "better", "worse"],
        "tied",
    )
    table = scores.assign(rank=rank, verdict=verdict)
    return table.sort_values([*keys, "rank"], kind="stable", ignore_index=True)


def _compared(found: Graduation, rules: GraduationRules, laws: Mapping[str, Law]) -> Mask:
    given = found.experience
    cells = given.used & np.isfinite(given.width)
    adults = cells & (given.age >= ADULT_AGE)
    if rules.rival_ages:
        cells &= (given.age >= rules.rival_ages.first) & (given.age <= rules.rival_ages.last)
    elif adults.any(axis=0).sum() >= _FEWEST_CELLS and not all(
        law.suits in ("childhood", "whole_life") for law in laws.values()
    ):
        cells = adults
    enough: Mask = cells & (cells.sum(axis=1, keepdims=True) >= _FEWEST_CELLS)
    return enough


def _folds(compared: Mask, folds: int) -> Indices:
    """The fold of each cell, or -1. The youngest and oldest stay in, so none is extrapolated."""
    place = np.cumsum(compared, axis=1)
    inner = compared & (place > 1) & (place < place[:, -1:])
    stagger = np.arange(len(compared))[:, None] * (folds // 2)
    return np.where(inner, (place + stagger) % folds, -1)


def _ours(found: Graduation, rules: GraduationRules, compared: Mask, fold: Indices) -> _Candidate:
    whole, given = found.likelihood, found.experience
    apart = len(given.age) - whole.deaths.shape[1]
    predicted = np.full(fold.shape, np.nan)
    for number in range(fold.max() + 1):
        held = fold == number
        kept = ~given.spread(held)[:, apart:]
        rest = replace(whole, deaths=whole.deaths * kept, baseline=whole.baseline * kept)
        if not (held.any() and rest.deaths.any()):
            continue
        try:
            penalties = (rules.smoothing, rules.smoothing_time)
            curve = smooth(rest, penalties, found.fit.dispersion, found.fit).curve
        except np.linalg.LinAlgError:
            continue
        predicted[held] = whole.expected(curve @ whole.basis.vectors)[held[:, apart:]]
    parameters = (found.leverage * compared).sum(axis=1)
    return _Candidate(found.expected, predicted, parameters, np.full(len(fold), "ok"))


def _scaled(deaths: Array, on_standard: Array, compared: Mask, fold: Indices) -> _Candidate:
    def expected(cells: Mask) -> Array:
        actual, due = (np.where(cells, v, 0).sum(1, keepdims=True) for v in (deaths, on_standard))
        return ratio(actual, due) * on_standard

    predicted = np.full(fold.shape, np.nan)
    for number in range(fold.max() + 1):
        predicted = np.where(fold == number, expected(compared & (fold != number)), predicted)
    return _Candidate(expected(compared), predicted, np.ones(len(fold)), np.full(len(fold), "ok"))


def _laws(
    found: Graduation, laws: Mapping[str, Law], compared: Mask, fold: Indices
) -> dict[str, _Candidate]:
    """Each year on its own, in one batch, whose intervals are those that any year has."""
    given, years = found.experience, np.flatnonzero(compared.any(axis=1))
    year, place = np.nonzero(compared[years])
    cells = (years[year], place)
    intervals = np.column_stack([given.age[place], given.width[cells]])
    layout, column = np.unique(intervals, axis=0, return_inverse=True)
    deaths, exposure, folds = np.zeros((3, len(years), len(layout)))
    deaths[year, column], exposure[year, column] = given.deaths[cells], given.exposure[cells]
    folds[year, column] = fold[cells]
    count = fold.max() + 1
    kept = folds != np.arange(count)[:, None, None]
    age, width = layout.T
    observed = Observed(age, width, deaths=deaths, exposure=exposure)
    rest = Observed(
        age, width, deaths=np.vstack(deaths * kept), exposure=np.vstack(exposure * kept)
    )
    candidates, known = {}, dict[Law, Fits]()
    for name, law in laws.items():
        fits = known.get(law) or fit_law(law, observed, "poisson", known=known)
        known[law] = fits
        starts = np.tile(fits.estimates, (count, 1))[:, None]
        refits = fit_law(law, rest, "poisson", starts=starts, search=False)
        fitted, predicted = np.full((2, *fold.shape), np.nan)
        with np.errstate(all="ignore"):
            fitted[cells] = (exposure * fits.mx(age, width))[year, column]
            unseen = exposure * refits.mx(age, width).reshape(kept.shape)
        predicted[cells] = unseen[fold[cells], year, column]
        status = np.full(len(fold), "failed", dtype=object)
        status[years] = fits.status
        candidates[name] = _Candidate(fitted, predicted, np.full(len(fold), law.size), status)
    return candidates


def _scores(
    found: Graduation, candidate: _Candidate, ours: _Candidate, compared: Mask, held_out: Mask
) -> dict[str, np.ndarray]:
    given = found.experience

    def errors(expected: Array, cells: Mask) -> Array:
        possible = np.where(np.isfinite(expected) & (expected > 0), expected, np.nan)
        return np.where(cells, deviances(given.deaths, possible), 0)

    unseen = errors(candidate.predicted, held_out)
    gaps, count = unseen - errors(ours.predicted, held_out), np.maximum(held_out.sum(axis=1), 2)
    spread = (gaps**2).sum(axis=1) - gaps.sum(axis=1) ** 2 / count
    return {
        "parameters": candidate.parameters,
        "deviance": errors(candidate.fitted, compared).sum(axis=1),
        "cv_deviance": unseen.sum(axis=1),
        "delta_cv": gaps.sum(axis=1),
        "delta_std_error": np.sqrt(np.maximum(spread, 0) * count / (count - 1)),
        "status": candidate.status,
        "first_age": np.where(compared, given.age, np.inf).min(axis=1),
        "last_age": np.where(compared, given.age + given.width - 1, 0).max(axis=1),
    }

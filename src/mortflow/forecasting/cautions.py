"""What to know about a forecast. Each sentence starts in lower case and names no series."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mortflow.arrays import Array
from mortflow.config.forecast_rules import FEWEST_YEARS, MODEL_TITLES, OLD_AGE_MODELS, ForecastRules
from mortflow.forecasting import fitter
from mortflow.forecasting.base_period import Base, largest_break
from mortflow.forecasting.fitter import Fit
from mortflow.forecasting.forecasts import Forecast, limits
from mortflow.forecasting.surfaces import FEW_DEATHS, Surface
from mortflow.forecasting.survival import usual_ax, years_lived
from mortflow.forecasting.values import Values
from mortflow.tables.dataset import Dataset
from mortflow.tables.periods import middle_years, overlap
from mortflow.wording import count, listing, number, percent, plural

_NOTABLE_EXCESS = 0.025
_SHORT_BASE = 20
_FEWEST_ORIGINS = 3
_YOUNGEST_OLD_AGE = 45
_MISFIT = 3.0
"""A dispersion above this is far more than chance, or the usual flaws of registers, would give."""
_INFLATED = 3.0
"""Cohort effects that span this many times APC's are mostly there to cancel the period term."""
_FASTEST_FALL, _FASTEST_RISE = 0.08, 0.03
"""Yearly changes in ln m that no population has kept up for decades."""
_VERY_OLD, _RECENT_YEARS, _SPEEDING_UP = 90, 30, 0.01
"""From this age, a yearly fall this much faster than in those years is worth a warning."""
_FAR_APART = 5
_WIDEST = 0.25
"""An interval that spans more than this share of the years lived says nothing of use."""


class Caution(NamedTuple):
    check: str
    model: str | None
    """None where it holds for all models."""
    sentence: str


def cautions(forecasts: Sequence[Forecast]) -> list[Caution]:
    """For the forecasts of one base period."""
    found = about_base(forecasts[0].base)
    for made in forecasts:
        if made.model != "combination":
            found += [caution for fit in made.fits for caution in about_fit(fit)]
        found += _about_result(made)
    return found


def about_data(dataset: Dataset, rules: ForecastRules) -> list[Caution]:
    sentences = {
        "projected": "some of these rates are the publisher's own projection, so a forecast from "
        "them repeats its assumptions. Select only the years that were observed.",
        "graduated": "the publisher smoothed these rates, so the intervals may be too narrow.",
        "simulated": "these data are simulated, so the forecast is of no real population.",
    }
    found = [
        Caution(key, None, said) for key, said in sentences.items() if getattr(dataset.about, key)
    ]
    return found + _about_periods(dataset, rules)


def _about_periods(dataset: Dataset, rules: ForecastRules) -> list[Caution]:
    given = dataset.table["year"]
    years = set(given[given.between(*rules.years)] if rules.years else given)
    periods = [period for period in dataset.about.periods if int(period[:4]) in years]
    if not periods:
        return []
    said = (
        "a table of several years is dated to its middle year: "
        f"{periods[-1]} is {middle_years(periods)[int(periods[-1][:4])]}."
    )
    if overlap(periods, years):
        said += (
            " The tables overlap and so share deaths: intervals may be much too narrow, and the "
            "back-test too kind. Use single years if you can."
        )
    return [Caution("periods", None, said)]


def about_base(base: Base) -> list[Caution]:
    checks = [*_shocks(base), *_breaks(base), *_cells(base.surface), *_years(base)]
    return [Caution(check, None, sentence) for check, sentence in checks]


def about_fit(fit: Fit) -> list[Caution]:
    title, found = MODEL_TITLES[fit.model], {}
    if fit.model in OLD_AGE_MODELS and fit.surface.age[0] < _YOUNGEST_OLD_AGE:
        found["young_ages"] = (
            f"{title} is made for ages above about 50, but was fitted from age "
            f"{fit.surface.age[0]:g}. Select older ages, or use `combination`."
        )
    if fit.status == "unidentified":
        found["status"] = (
            f"there are too few deaths to determine all the parameters of {title}, so it cannot "
            "be trusted. Use `combination`, which smooths them, or leave out the thinnest ages."
        )
    elif fit.status == "failed":
        found["status"] = f"the fit of {title} did not converge, so it cannot be trusted."
    elif fit.surface.counted and fit.dispersion > _MISFIT:
        found["dispersion"] = (
            f"deaths scatter about {title} with {number(fit.dispersion, '.1f')} times the variance "
            "of chance, so the model misses some of their pattern."
        )
    if fit.model == "renshaw_haberman" and fit.status == "ok" and _cohorts_are_inflated(fit):
        found["cohort_effects"] = (
            f"the cohort effects of {title} are over {_INFLATED:g} times those of APC, a sign that "
            "the data hardly tell them from its period term. Its forecast may then be far outside "
            "its own intervals. Use `combination`, which smooths them."
        )
    return [Caution(check, fit.model, sentence) for check, sentence in found.items()]


def _cohorts_are_inflated(fit: Fit) -> bool:
    """Where k is nearly straight, a curve in g and a slope in b can cancel in every fitted cell."""
    return bool(np.ptp(fit.terms.g) > _INFLATED * np.ptp(fitter.fit(fit.surface, "apc").terms.g))


def about_back_test(origins: int) -> list[Caution]:
    said = f"the back-test has {count(origins, 'origin')}, which is weak evidence for any model."
    return [Caution("few_origins", None, said)] if origins < _FEWEST_ORIGINS else []


def about_values(found: Values) -> list[Caution]:
    if not found.withheld.any():
        return []
    rows = found.table()[found.withheld]
    model = rows["model"].iloc[0]
    where = listing(
        f"{basis} values at age {age} from {years.min()}"
        for (basis, age), years in rows.groupby(["basis", "age"])["year"]
    )
    if rows["ex"].isna().any():
        said = (
            f"{MODEL_TITLES[model]} leads to life expectancies, or limits of them, that are not "
            f"humanly possible. They are left blank, among {where}."
        )
    else:
        said = (
            f"intervals of {MODEL_TITLES[model]} are left blank where they grow so wide that they "
            f"pass any credible life expectancy: among {where}."
        )
    return [Caution("impossible", model, said)]


def _shocks(base: Base) -> Iterator[tuple[str, str]]:
    years = list(base.shocks["year"])
    if years:
        said = (
            f"{listing(years)} {plural(len(years), 'is', 'are')} set aside as a shock, and "
            f"{plural(len(years), 'sets', 'set')} neither the trend nor the starting level."
        )
        if base.origin in years and len(base.surface.years):
            said += f" The forecast assumes a return to the path up to {base.surface.years[-1]}."
        yield "shocks", f"{said} The intervals allow for no future shock."
    if base.last_excess is not None and base.last_excess > _NOTABLE_EXCESS:
        yield (
            "shocks",
            f"mortality in {base.origin} was {percent(base.last_excess)} above the path before the "
            "pandemic, which chance could explain, so the year is kept. Name it in `shock_years` "
            "to set it aside.",
        )


def _breaks(base: Base) -> Iterator[tuple[str, str]]:
    if not (found := largest_break(base.surface)):
        return
    before, after, change = found
    advice = (
        f"If deaths in {after} are not yet all registered, name that year in `shock_years`."
        if after == base.origin and change < 0
        else "If the data changed their coverage or definitions, select `years` from one side."
    )
    yield (
        "break",
        f"mortality {'rose' if change > 0 else 'fell'} by {percent(abs(change))} from {before} to "
        f"{after}, far beyond its usual step, and the models take that for part of the trend. "
        f"{advice}",
    )


def _cells(surface: Surface) -> Iterator[tuple[str, str]]:
    zeros = int((surface.mx == 0).sum())
    if surface.deaths is None:
        yield (
            "no_counts",
            "there are no counts of deaths, so models are fitted to ln m by least squares, and "
            "a deviance is a sum of squares.",
        )
        if zeros:
            yield (
                "zero_rates",
                f"{percent(zeros / surface.mx.size)} of the rates are zero and had to be left out, "
                "so the forecast is too high at their ages, and far too high where zeros are "
                "common. Give deaths and exposure instead.",
            )
    elif (usual := surface.usual_deaths) < FEW_DEATHS:
        empty = f", and {percent(zeros / surface.mx.size)} of cells have none" if zeros else ""
        yield (
            "thin",
            f"deaths are few: the median cell has {count(usual, 'death')}{empty}. The "
            "trend is uncertain, and that of a larger population may be a better guide.",
        )


def _years(base: Base) -> Iterator[tuple[str, str]]:
    years, mx = base.surface.years, base.surface.mx
    given = np.union1d(years, base.shocks["year"]).astype(int)
    # Where there is a table every fifth year, those between are not missing.
    step = int(np.median(np.diff(given))) if len(given) > 1 else 1
    absent = [year for a, b in pairwise(given) for year in range(a + step, b - step // 2, step)]
    unknown = int(np.isnan(mx[:, base.surface.age < 90]).sum())
    missing = [f"no rates for {listing(absent, 6)}"] * bool(len(absent))
    missing += [f"no rate in {count(unknown, 'cell')}"] * bool(unknown)
    if missing:
        yield "gaps", f"the data have {listing(missing)}; the models use the rest."
    if step >= _FAR_APART:
        yield (
            "far_apart",
            f"the tables are {count(step, 'year')} apart. From such tables, intervals have "
            "proved too narrow in trials; use yearly ones if you can.",
        )
    if (span := int(np.ptp(years)) + 1) < _SHORT_BASE:
        yield (
            "short_base",
            f"the trend rests on only {count(span, 'year')}, which may be far from the long run.",
        )


def _about_result(made: Forecast) -> list[Caution]:
    surface, title, found = made.base.surface, MODEL_TITLES[made.model], {}
    central, last = made.central(), made.years()[-1]
    if len(central) >= 10:
        change = (central[-1] - central[0]) / (len(central) - 1)
        for wrong, verb in ((change < -_FASTEST_FALL, "fall"), (change > _FASTEST_RISE, "rise")):
            if wrong.any():
                at = np.argmax(np.abs(change) * wrong)
                found["implausible"] = (
                    f"{title} has the death rate at age {surface.age[at]:g} {verb} by "
                    f"{percent(abs(np.expm1(change[at])))} a year until {last}, which is hardly "
                    "credible."
                )
        found |= _at_the_oldest_ages(surface, change, title)
    mx = np.exp(np.concatenate([central[-1:], made.last_paths]))
    ax = usual_ax(mx, surface.age, surface.width, surface.key["sex"])
    lived = years_lived(mx, surface.width, ax)
    lower, upper = limits(lived[1:], made.rules.level)
    if upper - lower > _WIDEST * lived[0]:
        found["wide"] = (
            f"by {last} the interval of {title} is too wide to be of use: {number(lower, '.1f')} "
            f"to {number(upper, '.1f')} years lived from age {surface.age[0]:g} to "
            f"{surface.end_age:g}."
        )
    return [Caution(check, made.model, sentence) for check, sentence in found.items()]


def _at_the_oldest_ages(surface: Surface, change: Array, title: str) -> dict[str, str]:
    """Models with one trend for all ages lend that of the young to the very old."""
    old = surface.age >= _VERY_OLD
    recent = surface.in_years(surface.years > surface.years[-1] - _RECENT_YEARS)
    if not old.any() or len(recent.years) < FEWEST_YEARS:
        return {}
    levels = np.log(recent.positive_rates()[:, old]).mean(axis=1)
    (past, _), covariance = np.polyfit(recent.years - recent.years[0], levels, 1, cov=True)
    ahead = change[old].mean()
    if ahead > min(past - 2 * covariance[0, 0] ** 0.5, 0) - _SPEEDING_UP:
        return {}
    return {
        "oldest_ages": f"{title} has death rates from age {_VERY_OLD} fall by "
        f"{number(-100 * np.expm1(ahead), '.1f')}% a year, but in {recent.years[0]}-"
        f"{recent.years[-1]} they {'fell' if past < 0 else 'rose'} by "
        f"{number(100 * abs(np.expm1(past)), '.1f')}%. Unless that changes, it overstates "
        "survival at those ages, and so annuities. Compare it with another model."
    }

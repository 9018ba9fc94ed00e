"""The figures of docs/methods/forecasting.md, on the twelve HMD populations with exposures.

python benchmarks/forecast_trial.py FOLDER tuning     # the settings tried for `combination`
python benchmarks/forecast_trial.py FOLDER trial      # on the six populations it was not tuned on
python benchmarks/forecast_trial.py FOLDER ages       # the bias there, by age
python benchmarks/forecast_trial.py FOLDER sweep      # every model on every population

FOLDER holds the HMD's files, as CODE/Deaths_1x1.txt and CODE/Exposures_1x1.txt.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd

import mortflow
from mortflow.config.forecast_rules import FITTED_MODELS, MODELS, OLD_AGE_MODELS, ForecastRules
from mortflow.forecasting.back_test import score, scores
from mortflow.forecasting.base_period import base_period, shock_years
from mortflow.forecasting.cautions import about_values, cautions
from mortflow.forecasting.combination import RECIPE, Recipe, combine
from mortflow.forecasting.forecasts import forecast
from mortflow.forecasting.smoothing import Smoothing
from mortflow.forecasting.surfaces import Surface, surfaces
from mortflow.forecasting.values import values
from mortflow.seeds import generator

CODES = "BEL CHE DEUTW DNK FRATNP GBR_SCO IRL ITA JPN NLD SWE USA"
TUNING, TRIAL = CODES.split()[::2], CODES.split()[1::2]
ORIGINS = (1990, 1995, 2000, 2005)
RULES = ForecastRules(base_years=30)
SMALL = 40_000
random = partial(generator, 1)


@cache
def whole_life(code: str) -> list[Surface]:
    data = mortflow.read(sys.argv[1], populations=code, years="1900-2020")
    return surfaces(data, ForecastRules(ages="0-99"), code)


def series(codes: Sequence[str], first: int, last: int) -> Iterator[Surface]:
    for code in codes:
        for surface in whole_life(code):
            yield surface.at_ages((surface.age >= first) & (surface.age <= last))


def thinned(surface: Surface) -> Surface:
    """Deaths drawn at the same rates for one sex of a population of SMALL in the year 2000."""
    both = whole_life(surface.key["population"])
    share = SMALL / sum(each.exposure[each.years == 2000].sum() for each in both)
    deaths = random("thin", *surface.key.values()).poisson(surface.deaths * share).astype(float)
    exposure = surface.exposure * share
    return replace(surface, deaths=deaths, exposure=exposure, mx=deaths / exposure)


def coarsened(surface: Surface) -> Surface:
    """Five ages and five years to a cell, each table dated to its middle year."""
    years = np.arange(1950, 2016, 5)
    years = years[np.isin(years - 2, surface.years) & np.isin(years + 2, surface.years)]
    near = np.abs(years[:, None] - surface.years) <= 2
    deaths, exposure = (
        (near @ np.nan_to_num(cells)).reshape(len(years), -1, 5).sum(axis=2)
        for cells in (surface.deaths, surface.exposure)
    )
    ages = surface.age[::5], 5 * surface.width[::5]
    return Surface(surface.key, years, *ages, deaths / exposure, deaths, exposure)


def tested(
    observed: Sequence[Surface],
    model: str,
    rules: ForecastRules = RULES,
    origins: Sequence[int] = ORIGINS,
    recipe: Recipe | None = None,
    small: bool = False,
) -> pd.DataFrame:
    """A small population's forecast is scored against the rates that its deaths were drawn from."""
    frames = []
    for surface, origin in product(observed, origins):
        base = base_period(thinned(surface) if small else surface, rules, origin)
        made = forecast(base, model, rules, random)
        if recipe:
            made = replace(
                made, projection=combine(base.surface, rules.refits, made.random, recipe)
            )
        rows = score(made, surface)
        frames.append(rows.assign(shock=rows["year"].isin(shock_years(surface, None)["year"])))
    return pd.concat(frames, ignore_index=True)


def show(title: str, rows: pd.DataFrame, by: Sequence[str] = ("model",)) -> None:
    table = scores(rows, by).set_index(list(by))
    last = scores(rows[rows["horizon"] == rows["horizon"].max()], by).set_index(list(by))
    for name in ("ex_mean_absolute_error", "coverage"):
        table[f"{name}_at_end"] = last[name]
    print(f"\n{title}\n{table.round(4).to_string()}", flush=True)


def tuning() -> None:
    """Each choice in turn, with the others as they are in the recipe."""
    linear, bilinear = ("lee_carter", "apc", "plat"), ("lee_carter", "apc", "renshaw_haberman")
    members = product([linear, bilinear, (*bilinear, "plat")], [(15, 30), (10, 20, 30)])
    changes = {
        f"{models} {spans}": {"weights": dict.fromkeys(product(models, spans), 1)}
        for models, spans in members
    }
    for prior in [(0.05, 0.02, 0.02), (0.05, 0.01, 0.02), (0.02, 0.03, 0.007)]:
        changes[f"smoothing {prior}"] = {"smoothing": Smoothing(*prior)}
    for spread, change in [(1, 0), (0.7, 0.004), (0.6, 0.006), (0.5, 0.008)]:
        changes[f"spread {spread}, change {change}"] = {"spread": spread, "trend_change": change}
    for ages in [(200, 201), (89, 94), (85, 95), (80, 95), (80, 90)]:
        changes[f"oldest {ages}"] = {"oldest": ages}
    observed, rules = list(series(TUNING, 55, 89)), RULES.model_copy(update={"paths": 360})
    rows = [
        tested(observed, "combination", rules, (1985, *ORIGINS), replace(RECIPE, **change)).assign(
            model=name
        )
        for name, change in changes.items()
    ]
    show("Tuning populations", pd.concat(rows))


def trial(codes: Sequence[str] = TRIAL) -> None:
    old, every = list(series(codes, 55, 89)), list(series(codes, 0, 99))
    rows = pd.concat([tested(old, model) for model in MODELS])
    show("Ages 55-89, ten years ahead", rows)
    pair = ("combination", "lee_carter")
    show("By population", rows[rows["model"].isin(pair)], ("population", "model"))
    longer = RULES.model_copy(update={"holdout": 20})
    for title, arguments in {
        "Ages 0-99": {"observed": every},
        "Twenty years ahead": {"observed": old, "rules": longer, "origins": (1985, 1990, 1995)},
        f"A population of {SMALL:,}": {"observed": old, "small": True},
        "Five ages and five years to a cell": {"observed": [coarsened(each) for each in old]},
    }.items():
        show(title, pd.concat([tested(model=model, **arguments) for model in pair]))


def bias_by_age() -> None:
    """The mean of forecast less observed ln m, twenty years on, from fits to ages 0-99."""
    bands = {"60-69": slice(60, 70), "70-79": slice(70, 80), "80-89": slice(80, 90)}
    bands["90-99"] = slice(90, 100)
    for model in ("combination", "lee_carter"):
        errors = [
            forecast(base_period(surface, RULES, origin), model, RULES, random).central(20)[-1]
            - np.log(surface.positive_rates()[surface.years == origin + 20][0])
            for surface, origin in product(series(TRIAL, 0, 99), (1985, 1990, 1995))
        ]
        means = np.mean(errors, axis=0)
        print(model, {band: f"{means[ages].mean():.3f}" for band, ages in bands.items()})


def sweep() -> None:
    """On the latest 50 years and those up to 1990: each fit's status, and the cautions given."""
    rules = ForecastRules(paths=100, refits=10)
    for ages, model in product([(55, 89), (0, 99)], ["combination", *FITTED_MODELS]):
        if ages[0] == 0 and model in OLD_AGE_MODELS:
            continue
        outcomes = Counter()
        for surface, origin in product(series(CODES.split(), *ages), [None, 1990]):
            made = forecast(base_period(surface, rules, origin), model, rules, random)
            rates = made.rates()
            inside = rates["mx"].between(rates["mx_lower"], rates["mx_upper"]).all()
            found = cautions([made])
            try:
                lives = values(made)
                found += about_values(lives)
                outcomes["a blank central value"] += bool(lives.table()["ex"].isna().any())
            except mortflow.MortflowError:
                outcomes["cannot be closed"] += 1
            outcomes.update({fit.status for fit in made.fits} | {each.check for each in found})
            outcomes["outside its interval"] += not inside
        print(ages, model, dict(+outcomes), flush=True)


if __name__ == "__main__":
    jobs = {"tuning": tuning, "trial": trial, "ages": bias_by_age, "sweep": sweep}
    if len(sys.argv) != 3 or sys.argv[2] not in jobs:
        sys.exit(__doc__)
    jobs[sys.argv[2]]()

"""One table for all the series of a data set, as the command and the function give it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from mortflow.config.forecast_rules import FITTED_MODELS, MODEL_TITLES, ForecastRules, TableName
from mortflow.errors import MortflowError
from mortflow.forecasting import back_test, cautions, fit_tables
from mortflow.forecasting.base_period import Base, base_period, unknown_shock_years
from mortflow.forecasting.fitter import fit
from mortflow.forecasting.forecasts import Forecast, forecast
from mortflow.forecasting.models import refusal, require
from mortflow.forecasting.surfaces import Surface, usable_surfaces
from mortflow.forecasting.values import cohort_tables, period_tables, values
from mortflow.forecasting.walks import Random
from mortflow.laws.law import Law
from mortflow.seeds import generator
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import SERIES, Key, label
from mortflow.wording import listing

_OF_FORECASTS: dict[str, Callable[[Forecast, Law], pd.DataFrame]] = {
    "rates": lambda made, _: made.rates(),
    "life_tables": period_tables,
    "cohort_tables": cohort_tables,
}
_OF_FITS = {"fits": lambda each: fit_tables.summary([each]), "residuals": fit_tables.residuals}
_RIVALS = ["combination", "lee_carter", "no_change"]


@dataclass
class Remarks:
    """Sentences, each with the series that it is about."""

    series: dict[str, list[Key]] = field(default_factory=lambda: defaultdict(list))

    def add(self, key: Key, *sentences: str) -> None:
        for sentence in sentences:
            self.series[sentence].append(key)

    def worded(self) -> list[str]:
        return [f"{listing(map(label, keys), 3)}: {said}" for said, keys in self.series.items()]


@dataclass(frozen=True)
class Output:
    table: pd.DataFrame
    notes: list[str]
    """What was done."""
    cautions: list[str]


def output(
    dataset: Dataset, rules: ForecastRules, table: TableName | None, law: Law, seed: int, place: str
) -> Output:
    """Without a `table`, the rates; or the expectancies, if a rule concerns only those."""
    table = table or ("rates" if rules.interest is None and not rules.at_ages else "expectancy")
    rules = _with_models(rules, table)
    surfaces, left_out = usable_surfaces(dataset, rules, place)
    notes, warnings, frames = Remarks(), Remarks(), []
    refused: list[MortflowError] = []
    for *key, reason in left_out.itertuples(index=False):
        warnings.add(dict(zip(SERIES, key, strict=True)), f"left out, because {reason}.")
    bases = [base_period(surface, rules) for surface in surfaces]
    if all(refusal(model, base.surface) for base in bases for model in rules.models):
        require(rules.models[0], bases[0].surface)
    random = partial(generator, seed)
    for surface, base in zip(surfaces, bases, strict=True):
        reasons = {model: refusal(model, base.surface) for model in rules.models}
        for model in filter(reasons.get, reasons):
            warnings.add(surface.key, f"{MODEL_TITLES[model]} is left out: {reasons[model]}.")
        if models := [model for model in rules.models if not reasons[model]]:
            own = rules.model_copy(update={"models": models})
            found, doubts = _of_series(surface, base, own, table, law, random, refused)
            frames += found
            notes.add(surface.key, _what_was_used(base, table, law))
            warnings.add(surface.key, *(doubt.sentence for doubt in doubts))
    if refused and not frames:
        raise refused[0]
    about = [caution.sentence for caution in cautions.about_data(dataset, rules)]
    if unknown := unknown_shock_years(surfaces, rules):
        about.append(f"`shock_years` names {listing(unknown)}, but the data have no such year.")
    return Output(_joined(frames, table, rules, place), notes.worded(), about + warnings.worded())


def _with_models(rules: ForecastRules, table: str) -> ForecastRules:
    """Each table has its own default models, and only the six have fits."""
    named = "models" in rules.model_fields_set
    if table in _OF_FITS:
        models = [model for model in rules.models if model in FITTED_MODELS]
        return rules.model_copy(update={"models": models or list(FITTED_MODELS)})
    if table == "back_test" and not named:
        return rules.model_copy(update={"models": _RIVALS})
    return rules


def _of_series(
    surface: Surface,
    base: Base,
    rules: ForecastRules,
    table: str,
    law: Law,
    random: Random,
    refused: list[MortflowError],
) -> tuple[list[pd.DataFrame], list[cautions.Caution]]:
    """A forecast that gives no such table is left out, and its error is added to `refused`."""
    if table == "expectancy" or table in _OF_FORECASTS:
        made = [forecast(base, model, rules, random) for model in rules.models]
        frames, doubts = [], cautions.cautions(made)
        for each in made:
            try:
                if table == "expectancy":
                    found = values(each, law)
                    frames.append(found.table())
                    doubts += cautions.about_values(found)
                else:
                    frames.append(_OF_FORECASTS[table](each, law))
            except MortflowError as error:
                refused.append(error)
                said = f"{MODEL_TITLES[each.model]} is left out: {error.cause}"
                doubts.append(cautions.Caution("left_out", each.model, said))
        return frames, doubts
    if table in _OF_FITS:
        fits = [fit(base.surface, model) for model in rules.models]
        doubts = [doubt for one in fits for doubt in cautions.about_fit(one)]
        return [_OF_FITS[table](one) for one in fits], cautions.about_base(base) + doubts
    origins = back_test.origins(surface, rules)
    rows = [back_test.back_test(surface, origin, rules, random) for origin in origins]
    doubts = cautions.about_base(base) + cautions.about_back_test(len(origins))
    return [each for each in rows if len(each)], doubts


def _what_was_used(base: Base, table: str, law: Law) -> str:
    surface = base.surface
    ages = f"ages {surface.age[0]:g}-{surface.end_age - 1:g}"
    if table == "back_test":
        return f"each forecast is of {ages}, from the years up to its origin alone."
    said = f"the models are fitted to {ages} in {surface.years[0]}-{surface.years[-1]}."
    if table not in (*_OF_FITS, "rates"):
        said += f' Older ages come from the law "{law.name}".'
    if table in ("expectancy", "cohort_tables"):
        said += " A cohort's values rest on a forecast to the end of its life."
    return said


def _joined(
    frames: list[pd.DataFrame], table: str, rules: ForecastRules, place: str
) -> pd.DataFrame:
    if not frames:
        raise MortflowError(
            f"there are too few years to hold out {rules.holdout} and forecast them.",
            place=place,
            remedy=f"A back-test needs {back_test.SHORTEST_BASE} years before those held out. "
            "Give more years, or a shorter `holdout`.",
        )
    joined = pd.concat(frames, ignore_index=True)
    if table == "rates" and (joined["width"] == 1).all():
        return joined.drop(columns="width")
    return back_test.scores(joined) if table == "back_test" else joined

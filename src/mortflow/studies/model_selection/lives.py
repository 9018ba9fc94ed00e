"""The comparison of laws on single lives, by the objective `exact`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.comparison import usual_origin
from mortflow.config.source import Selection
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.fitting.comparison import SUBSTANTIAL_SUPPORT, distance_from_best
from mortflow.fitting.fits import Fits
from mortflow.fitting.lives.choice import chosen_example, takes_lives
from mortflow.fitting.lives.covariates import with_coefficients
from mortflow.fitting.lives.curves import hazard_by_band, shape_p_values
from mortflow.fitting.lives.estimates import MISFIT_LEVEL, parameters
from mortflow.fitting.lives.fits import Fitter, Sample, loss_on, samples
from mortflow.fitting.lives.likelihood import need_a_hazard
from mortflow.fitting.objectives import EXACT
from mortflow.progress import progress
from mortflow.studies.model_selection.failures import report_failures
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.winners import FEW_DEATHS
from mortflow.studies.study import Study, Tables
from mortflow.tables.records import observed_between, select_records
from mortflow.tables.schedules import label, schedule_table
from mortflow.wording import listing

_YOUNGEST_DEATHS = 0.2
_FEWEST_LATER_DEATHS = 30
_CURVE_POINTS = 80


class Lives:
    """A study's samples. Making them refuses data that will not do, and fits nothing."""

    def __init__(self, study: Study[Settings]) -> None:
        settings, dataset, place = study.settings, study.datasets["dataset"], study.place
        takes_lives(dataset, EXACT, settings.covariates, place)
        records = select_records(dataset.table, Selection(ages=settings.ages), place)
        self.study, self.samples = study, samples(records, settings.covariates, place)
        youngest = float(records["entry"].min())
        usual = usual_origin(max(settings.ages.first, np.floor(round(youngest, 1))))
        self.origin = usual if settings.age_origin is None else settings.age_origin
        for law in study.laws.values():
            need_a_hazard(with_coefficients(law, list(self.samples[0].design.columns)), place)
        if "weibull" in study.laws and self.origin > youngest:
            raise MortflowError(
                f"Weibull's law is not defined before the age origin, {self.origin:g}, but a life "
                f"enters at {youngest:.6g}.",
                place=place,
                remedy="Lower `age_origin` (--age-origin), or leave that law out.",
            )
        self.example = chosen_example(self.samples, settings.example, place)


class Comparison:
    """The study's laws on the lives of one schedule."""

    def __init__(self, study: Study[Settings], sample: Sample, origin: float) -> None:
        self.study, self.sample, self.fitter = study, sample, Fitter(sample, origin)
        self.fits = self.fitter.all(study.laws.values())

    def criteria(self) -> pd.DataFrame:
        """Lives leave no scatter to measure, so QAIC is AIC."""
        fits, deaths = self.fits, self.sample.lifetimes.total_deaths
        aic, bic = _criterion(fits, 2), _criterion(fits, np.log(deaths))
        shape_p = shape_p_values(self.fitter, list(fits.values()))
        columns = {
            "log_likelihood": -np.array([fit.loss[0] for fit in fits.values()]),
            "aic": aic,
            "bic": bic,
            "delta_aic": distance_from_best(aic),
            "delta_bic": distance_from_best(bic),
            "sse": aic * np.nan,
            "cv_error": self._held_out_loss(),
            "status": np.array([fit.status[0] for fit in fits.values()]),
            "objective": np.full(len(fits), EXACT),
            "dispersion": aic * np.nan,
            "delta_qaic": distance_from_best(aic),
            "shape_p_value": shape_p,
            "fit": np.select(
                [shape_p < MISFIT_LEVEL, shape_p >= MISFIT_LEVEL], ["misses", "fits"], "untested"
            ),
        }
        table = schedule_table([self.sample.key], columns, law=list(fits))
        return table.assign(delta_cv=2 * (table["cv_error"] - table["cv_error"].min()))

    def _held_out_loss(self) -> Array:
        study, folds = self.study, self.study.settings.folds
        if not folds:
            return np.full(len(self.fits), np.nan)
        total = np.zeros(len(self.fits))
        for rest, held_out in self.sample.folds(
            folds, study.random("folds", *self.sample.key.values())
        ):
            if not rest.records["died"].any():
                return total * np.nan
            fits = Fitter(rest, self.fitter.age_origin).all(study.laws.values())
            total += [loss_on(fit, held_out) for fit in fits.values()]
        return total

    def from_later_age(self) -> dict[str, Any]:
        """ΔAIC from the first whole age by which a fifth of the deaths have passed."""
        records = self.sample.records
        age = np.ceil(records["exit"][records["died"]].quantile(_YOUNGEST_DEATHS))
        later = observed_between(records, age, np.inf)
        if later["died"].sum() < _FEWEST_LATER_DEATHS or len(self.fits) == 1:
            return {"later_age": np.nan, "later_delta_aic": np.nan}
        sample = Sample(self.sample.key, later, self.sample.design.loc[later.index])
        fits = Fitter(sample, self.fitter.age_origin).all(self.study.laws.values())
        return {"later_age": age, "later_delta_aic": distance_from_best(_criterion(fits, 2))[0]}

    def winner(self, criteria: pd.DataFrame) -> pd.DataFrame:
        records, ranked = self.sample.records, criteria.sort_values("delta_aic", kind="stable")
        weight, best = records.get("weight", 1.0), ranked.iloc[0]
        columns = {
            "first_age": records["entry"].min(),
            "last_age": records["exit"].max(),
            "records": len(records),
            "deaths": round(self.sample.lifetimes.total_deaths, 6),
            "person_years": ((records["exit"] - records["entry"]) * weight).sum(),
            "objective": EXACT,
            "best_law": best["law"],
            "status": best["status"],
            "laws_supported": (criteria["delta_aic"] <= SUBSTANTIAL_SUPPORT).sum(),
            "best_by_bic": ranked.sort_values("delta_bic", kind="stable")["law"].iloc[0],
            "fit": best["fit"],
        }
        return pd.DataFrame([self.sample.key | columns])

    def curves(self) -> pd.DataFrame:
        records = self.sample.records
        age = np.linspace(records["entry"].min(), records["exit"].max(), _CURVE_POINTS)
        return pd.concat(
            pd.DataFrame({**self.sample.key, "law": name, "age": age, "hazard": fit.hazard(age)[0]})
            for name, fit in self.fits.items()
        )


def _criterion(fits: Mapping[str, Fits], charge: float) -> Array:
    """(1, laws)"""
    return np.array([[2 * fit.loss[0] + charge * fit.law.size for fit in fits.values()]])


def compare(study: Study[Settings]) -> pd.DataFrame:
    """The criteria alone, with their cautions as warnings."""
    lives, tables, winners = Lives(study), [], []
    with progress(len(lives.samples), "schedule") as bar:
        for sample in lives.samples:
            one = Comparison(study, sample, lives.origin)
            tables.append(one.criteria())
            winners.append(one.winner(tables[-1]))
            bar(1)
    best, fits = pd.concat(winners, ignore_index=True), pd.concat(tables, ignore_index=True)
    report_failures(fits, study.place)
    cautions = {
        "even the best law misses the shape of the hazard, so its parameters describe a curve and "
        "not the people.": best["fit"] == "misses",
        "the data do not determine the parameters of the best law.": best["status"]
        == "unidentified",
        f"under {FEW_DEATHS} deaths can hardly tell one law from another.": best["deaths"]
        < FEW_DEATHS,
    }
    for said, found in cautions.items():
        if who := [label(lives.samples[index].key) for index in best.index[found]]:
            warnings.warn(f"{listing(who, 3)}: {said}", MortflowWarning, stacklevel=4)
    return fits


def summarise(study: Study[Settings]) -> Tables:
    lives, settings, found = Lives(study), study.settings, []
    for sample in lives.samples:
        one = Comparison(study, sample, lives.origin)
        criteria, bands = one.criteria(), hazard_by_band(one.fitter, settings.level)
        found.append(
            {
                "fits": criteria.assign(**one.from_later_age()),
                "winners": one.winner(criteria).assign(example=sample is lives.example),
                "parameters": pd.concat(
                    parameters(sample, fit, settings.level, profile=settings.profile_intervals)
                    for fit in one.fits.values()
                ),
                "hazards": pd.DataFrame({**sample.key, **bands}),
                "curves": one.curves(),
            }
        )
    return {name: pd.concat([each[name] for each in found], ignore_index=True) for name in found[0]}

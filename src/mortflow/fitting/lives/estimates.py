"""The estimates of a law fitted to single lives, with their intervals and cautions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortflow.fitting.count_cautions import DEATHS_PER_PARAMETER
from mortflow.fitting.estimates import LawEstimates
from mortflow.fitting.fits import Fits
from mortflow.fitting.lives.curves import shape_p_values
from mortflow.fitting.lives.fits import Fitter, Sample, samples
from mortflow.fitting.objectives import EXACT
from mortflow.fitting.profiles import profile_intervals
from mortflow.fitting.wald import standard_errors
from mortflow.laws.law import Law
from mortflow.tables.schedules import Key

MISFIT_LEVEL = 0.01
_FAR_FROM_ZERO = 10
"""In standard deviations."""

_STATUS = {
    "failed": "the fit failed: the law gave no possible hazard, or its likelihood has no peak.",
    "unconfirmed": "this law has many optima, and this one may not be the best.",
    "unidentified": "the data do not determine the parameters; use the curve, not their values.",
}


def estimate_lives(
    records: pd.DataFrame, law: Law, age_origin: float, covariates: Sequence[str], place: str
) -> LawEstimates:
    """As `estimate`, with the limits of each 95% interval as `lower` and `upper`."""
    tables = []
    said: dict[str, list[Key]] = {}
    for sample in samples(records, covariates, place):
        fitter = Fitter(sample, age_origin)
        fit = fitter.fit(law)
        tables.append(parameters(sample, fit, 0.95))
        for sentence in _cautions(fitter, fit):
            said.setdefault(sentence, []).append(sample.key)
    return LawEstimates(pd.concat(tables, ignore_index=True), said)


def parameters(sample: Sample, fit: Fits, level: float, *, profile: bool = True) -> pd.DataFrame:
    """A row for each parameter, with its profile-likelihood interval and any reference level."""
    size, origin = len(fit.law.parameters), fit.age_origin
    lower, upper = profile_intervals(fit, level) if profile else np.full((2, 1, size), np.nan)
    columns = {
        "law": fit.law.name,
        "objective": EXACT,
        "age_origin": int(origin) if origin % 1 == 0 else origin,
        "parameter": list(fit.law.parameters),
        "estimate": fit.estimates[0],
        "std_error": standard_errors(fit)[0],
        "loss": fit.loss[0],
        "status": fit.status[0],
    }
    table = pd.DataFrame({**sample.key, **columns, "lower": lower[0], "upper": upper[0]})
    if sample.references:
        table["reference"] = table["parameter"].map(sample.references)
    return table


def _cautions(fitter: Fitter, fit: Fits) -> list[str]:
    sample, status = fitter.sample, fit.status[0]
    said = [_STATUS[status]] if status in _STATUS else []
    if (deaths := sample.lifetimes.total_deaths) < DEATHS_PER_PARAMETER * fit.law.size:
        said.append(f"{deaths:.0f} deaths are few for this law, so its intervals are rough.")
    if shape_p_values(fitter, [fit])[0] < MISFIT_LEVEL:
        said.append(
            "the law misses the shape of the hazard, so its parameters describe a curve and not "
            "the people. Try other ages or another law."
        )
    remote = sample.design.mean().abs() > _FAR_FROM_ZERO * sample.design.std()
    said += [
        f'the law is the hazard where "{name}" is 0, which is far from its values. Subtract a '
        "typical value from that column."
        for name in sample.design.columns[remote]
        if sample.design[name].min() != 0
    ]
    return said

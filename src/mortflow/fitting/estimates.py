"""Fit any one law to every schedule of a table, and tabulate the estimates."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.cautions import cautions
from mortflow.fitting.count_cautions import CountCheck, count_cautions, count_checks
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.mixtures import fit_mixtures
from mortflow.fitting.objectives import best_objective
from mortflow.fitting.observed import CLOSING_Q, Observed, batches
from mortflow.fitting.wald import standard_errors
from mortflow.laws.law import Law
from mortflow.laws.mixture_formulas import Form
from mortflow.laws.mixtures import mixture
from mortflow.seeds import generator
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import Key, keys_of

_MOST_GROUPS = 12


@dataclass(frozen=True)
class LawEstimates:
    table: pd.DataFrame
    """Keys, law, objective, age_origin, parameter, estimate, std_error, loss and status."""
    cautions: dict[str, list[Key]]
    """Each sentence that a reader should see, with the schedules of which it is true."""


def estimate(
    table: pd.DataFrame, law: Law, objective: str | None = None, age_origin: float = 0
) -> LawEstimates:
    """Fit a checked counts table or life table, by default with the best objective it allows."""
    records: list[dict[str, Any]] = []
    checks: list[CountCheck] = []
    said: dict[str, list[Key]] = {}
    for keys, observed in observations(table):
        chosen = objective or default_objective(law, observed)
        fits = best_fit(law, observed, chosen, age_origin)
        estimates, errors = fits.estimates, standard_errors(fits)
        for index, key in enumerate(keys):
            records += [
                {
                    **key,
                    "law": law.name,
                    "objective": chosen,
                    "age_origin": int(age_origin) if age_origin % 1 == 0 else age_origin,
                    "parameter": name,
                    "estimate": estimates[index, at],
                    "std_error": errors[index, at],
                    "loss": fits.loss[index],
                    "status": str(fits.status[index]),
                }
                for at, name in enumerate(law.parameters)
            ]
            for sentence in cautions(fits, observed, index):
                said.setdefault(sentence, []).append(key)
        checks += count_checks(keys, fits)
    records.sort(key=itemgetter(*keys_of(table)))
    return LawEstimates(Rows.of_records(records).frame(), said | count_cautions(checks))


def with_groups(law: Law, groups: int | None, place: str) -> Law:
    """The heterogeneous Gompertz `law` with another number of subpopulations, if one is given."""
    if groups is None:
        return law
    form = mixture_form(law)
    if form is None:
        raise MortflowError(
            f'the law "{law.name}" has no subpopulations.',
            place=place,
            remedy="Leave it out, or choose the law heterogeneous_gompertz.",
        )
    if not 1 <= groups <= _MOST_GROUPS:
        raise MortflowError(
            f"{groups} subpopulations cannot be fitted.",
            place=place,
            remedy=f"Choose from 1 to {_MOST_GROUPS}.",
        )
    return mixture(groups, form)


def observations(table: pd.DataFrame) -> Iterator[tuple[list[Key], Observed]]:
    """`batches`, with a published table's closing q read as the open group that it is."""
    rows = Rows.of(table)
    if "qx" in rows and "deaths" not in rows:
        rows = rows.assign(width=np.where(rows["qx"] >= CLOSING_Q, np.inf, rows["width"]))
    return batches(rows)


def default_objective(law: Law, observed: Observed) -> str:
    """The best that the data allow. Without counts, a mixture is fitted on the log scale."""
    objective = best_objective(observed)
    return "log_squares" if objective == "relative_squares" and mixture_form(law) else objective


def best_fit(law: Law, observed: Observed, objective: str, age_origin: float = 0) -> Fits:
    """`fit_law`, or for a mixture the longer search that its many minima need."""
    form = mixture_form(law)
    if form is None:
        return fit_law(law, observed, objective, age_origin)
    randoms = [generator(0, "mixture starts") for _ in range(len(observed))]
    groups = len(law.parameters) // 3
    return fit_mixtures(observed, objective, groups, randoms, form=form, age_origin=age_origin)[-1]


def mixture_form(law: Law) -> Form | None:
    """Which form of the heterogeneous Gompertz law this is, if it is one."""
    forms: tuple[Form, ...] = ("discrete", "continuous")
    groups = max(len(law.parameters) // 3, 1)
    return next((form for form in forms if law is mixture(groups, form)), None)

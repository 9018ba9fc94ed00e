"""Which rates the study can fit, and a refusal where there are none."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.mixture_tables import SPARE_AGES, rates_to_fit
from mortflow.studies.heterogeneous_gompertz.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.dataset import table_by_age
from mortflow.tables.schedules import keys_of

FEWEST_AGES = 2 + SPARE_AGES


def check(study: Study[Settings]) -> None:
    rates = usable_rates(study)
    objectives(study)
    if "discrete" in study.settings.forms and (rates[["age", "width"]] % 1).any(axis=None):
        raise MortflowError(
            "the discrete form moves by whole years, and some age groups begin or end within one.",
            place=study.place,
            remedy="Set `forms: continuous`.",
        )


def usable_rates(study: Study[Settings]) -> pd.DataFrame:
    """The rates of the schedules that have enough of them."""
    settings = study.settings
    table = table_by_age(study.datasets["dataset"], study.place)
    rates = rates_to_fit(table, settings.ages, settings.q_as_m)
    positive = (rates["mx"] > 0).groupby([rates[key] for key in keys_of(rates)]).transform("sum")
    if (positive >= FEWEST_AGES).any():
        return rates[positive >= FEWEST_AGES]
    if table["age"].between(*settings.ages).all():
        remedy = "Pool years, sexes or areas, so that more ages have deaths."
    else:
        remedy = (
            f"Widen `ages`: the data's run from {table['age'].min():g} to {table['age'].max():g}."
        )
    raise MortflowError(
        f"no schedule has a rate above zero at {FEWEST_AGES} of the ages {settings.ages}.",
        place=study.place,
        remedy=remedy,
    )


def objectives(study: Study[Settings]) -> list[str]:
    counted = {"deaths", "exposure"} <= set(study.datasets["dataset"].table)
    possible = ["log_squares", "poisson"] if counted else ["log_squares"]
    wanted = study.settings.objectives or possible
    if "poisson" in wanted and not counted:
        raise MortflowError(
            'the Poisson likelihood needs "deaths" and "exposure", which these data lack.',
            place=study.place,
            remedy="Remove poisson from `objectives`.",
        )
    return list(dict.fromkeys(wanted))

"""Which series can be forecast; and a refusal of data that hold none."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.forecasting.base_period import base_period, unknown_shock_years
from mortflow.forecasting.models import refusal
from mortflow.forecasting.surfaces import Surface, usable_surfaces
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import label
from mortflow.wording import listing, span


def check(study: Study[Settings]) -> None:
    settings = study.settings
    found, _ = series_to_forecast(study)
    if unknown := unknown_shock_years(found, settings):
        years = {int(year) for surface in found for year in surface.years}
        raise MortflowError(
            f"`shock_years` names {listing(unknown)}, but the data have no such year.",
            place=study.place,
            remedy=f"The years are {span(years)}.",
        )
    for surface in found:
        if settings.at_ages and min(settings.at_ages) < surface.age[0]:
            raise MortflowError(
                f"`at_ages` names {min(settings.at_ages)}, but the rates of {label(surface.key)} "
                f"are taken from age {surface.age[0]:g}.",
                place=study.place,
                remedy="Ask for older ages, or give `ages` that start younger.",
            )


def series_to_forecast(study: Study[Settings]) -> tuple[list[Surface], pd.DataFrame]:
    """The series that the first model can take, and the `reason` of each of the others."""
    settings = study.settings
    surfaces, left_out = usable_surfaces(study.datasets["dataset"], settings, study.place)
    found, refused = [], []
    for surface in surfaces:
        if reason := refusal(settings.lead, base_period(surface, settings).surface):
            refused.append(surface.key | {"reason": f"{settings.lead} cannot be used: {reason}"})
        else:
            found.append(surface)
    if not found:
        raise MortflowError(
            f"nothing can be forecast ({label(refused[0])}: {refused[0]['reason']}).",
            place=study.place,
            remedy="Give more years or ages, name fewer `shock_years`, or put `combination` first "
            "in `models`.",
        )
    return found, pd.DataFrame([*left_out.to_dict("records"), *refused], columns=left_out.columns)

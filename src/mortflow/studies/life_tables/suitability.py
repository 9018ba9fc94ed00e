"""Refuse data from which the study could build no life table."""

import numpy as np

from mortflow.errors import MortflowError
from mortflow.lifetables.building import build
from mortflow.lifetables.regrouping import abridge, merge_top_ages
from mortflow.studies.life_tables.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.dataset import table_by_age
from mortflow.tables.schedules import keys_of
from mortflow.wording import count


def check(study: Study[Settings]) -> None:
    settings = study.settings
    data = table_by_age(study.datasets["dataset"], study.place)
    try:
        data = merge_top_ages(data, open_age=settings.open_age, min_deaths=settings.min_deaths)
        built = build(data, basis=settings.basis, infant=settings.infant)
        # A law that was asked for gives single years, which any groups can be made from.
        if settings.age_groups and not settings.law and settings.closure in ("auto", "observed"):
            abridge(built.table, settings.age_groups)
    except MortflowError as error:
        raise MortflowError(error.cause, place=study.place, remedy=error.remedy) from None

    name = settings.law or settings.closure
    if name in study.laws:
        rows = built.table[built.observed & np.isfinite(built.table["width"])]
        if settings.fit_ages:
            rows = rows[rows["age"].between(*settings.fit_ages)]
        ages = max(rows.groupby(keys_of(rows)).size(), default=0)
        if ages < (size := study.laws[name].size):
            raise MortflowError(
                f'the law "{name}" has {count(size, "parameter")}, but the data have '
                f"{count(ages, 'age')} to fit it to.",
                place=study.place,
                remedy="Choose a simpler law or more ages, or keep the default closure.",
            )

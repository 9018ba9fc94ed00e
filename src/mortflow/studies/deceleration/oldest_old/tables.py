"""The tests of every group at every threshold."""

import pandas as pd

from mortflow.fitting.lives.curves import hazard_by_band
from mortflow.fitting.lives.fits import Fitter
from mortflow.studies.deceleration.oldest_old.tail import Tail
from mortflow.studies.deceleration.oldest_old.thresholds import Groups, above
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.study import Study, Tables


def summarise(study: Study[Settings]) -> Tables:
    settings, groups = study.settings, Groups(study)
    plateau, limit, hazards = [], [], []
    for group in groups.tested:
        ages = groups.thresholds(group)
        bands = hazard_by_band(Fitter(above(group, ages[0]), ages[0]), settings.level)
        hazards.append(pd.DataFrame({**group.key, **bands, "example": group is groups.example}))
        if bands["too_low"].any() and not settings.thresholds:
            ages = ages[1:] or ages
        for age in ages:
            tail = Tail(above(group, age), age, settings)
            plateau.append(tail.plateau())
            limit.append(tail.limit())
    return {
        "plateau": pd.DataFrame(plateau),
        "limit": pd.DataFrame(limit),
        "hazards": pd.concat(hazards, ignore_index=True),
    }

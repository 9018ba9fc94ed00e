"""What takes all the schedules: false discovery rates, verdicts, and the back-test's winner."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.fitting.comparable import extents, schedule_batches
from mortflow.fitting.data_kinds import kind_of
from mortflow.fitting.fits import fit_law
from mortflow.laws.law import Law
from mortflow.studies.deceleration.extrapolation import league, to_closing_age
from mortflow.studies.deceleration.oldest_old import tables as oldest_old
from mortflow.studies.deceleration.overview import overviews
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.deceleration.suitability import study_counts
from mortflow.studies.deceleration.verdicts import agreement, by_range, with_verdicts
from mortflow.studies.study import PartTables, Study, Tables, gather
from mortflow.tables.schedules import keys_of

_FOOLED = 0.5
"""Overstated ages fool a test that rejects in this share of samples."""
_FALLEN = 0.99
"""A q below this share of its peak has fallen."""


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    if study.settings.single_lives:
        return oldest_old.summarise(study)
    settings, counts, found = study.settings, study_counts(study), {}
    keys = keys_of(counts)
    for name in (Path(file).stem for file in settings.tables()):
        if any(name in part for part in parts):
            found[name] = gather(parts, name).sort_values(keys, kind="stable", ignore_index=True)
    logistic = found["goodness_of_fit"].query("law == 'logistic'")
    fit = logistic[keys].assign(logistic_fit=logistic["verdict"])
    found["age_ranges"] = by_range(found["age_ranges"], settings.significance)
    found["levelling"] = found["levelling"].merge(fit)
    found["tests"] = (
        with_verdicts(found["tests"], settings.significance)
        .merge(extents(counts)[[*keys, "first_age", "last_age"]])
        .merge(agreement(found["age_ranges"]))
        .merge(fit)
    )
    simulated = found["example_overstatement"]
    found["example_overstatement"] = simulated.assign(fools_test=simulated["rejected"] >= _FOOLED)
    ranking = league(found["back_test"], {name: study.laws[name] for name in settings.laws})
    winners = [study.laws[name] for name in ranking["method"][ranking["winner"]]]
    return {
        **found,
        **overviews(found, settings.significance),
        "back_test_ranking": ranking,
        "qx": _with_winner(found["qx"], counts, *winners),
    }


def _with_winner(qx: pd.DataFrame, counts: pd.DataFrame, law: Law | None = None) -> pd.DataFrame:
    """Add the q of the back-test's winner, fitted to all the ages."""
    if law is None:
        return qx.assign(winner=None, winner_qx=np.nan, winner_has_fallen=False)
    tables = []
    for keys, observed in schedule_batches(counts):
        age, width = to_closing_age(observed)
        fitted = fit_law(law, observed, kind_of(observed).objective).qx(age, width)
        rows = pd.DataFrame(keys).merge(pd.DataFrame({"age": age}), how="cross")
        possible = np.where(fitted >= 0, fitted, np.nan)
        yearly = np.where(width == 1, possible, np.nan)
        fallen = yearly < _FALLEN * np.fmax.accumulate(yearly, axis=1)
        tables.append(
            rows.assign(
                winner=law.name, winner_qx=possible.ravel(), winner_has_fallen=fallen.ravel()
            )
        )
    return qx.merge(pd.concat(tables), on=[*keys_of(qx), "age"], how="left")

"""What takes all the cohorts: false discovery rates, verdicts, and the back-test's winner."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.fitting.comparison import cohort_batches
from mortflow.fitting.fits import fit_law
from mortflow.laws.law import Law
from mortflow.studies.deceleration.extrapolation import league, to_closing_age
from mortflow.studies.deceleration.parts import study_counts
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.deceleration.significance import TESTS, adjusted
from mortflow.studies.study import PartTables, Study, Tables, gather
from mortflow.tables.schedules import keys_of

_MADE_HERE = {"populations", "back_test_ranking"}


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    settings, found = study.settings, {}
    for name in {Path(file).stem for file in settings.tables()} - _MADE_HERE:
        table = gather(parts, name)
        found[name] = table.sort_values(keys_of(table), kind="stable", ignore_index=True)
    tests = with_verdicts(found["tests"], settings.significance)
    ranking = league(found["back_test"], {name: study.laws[name] for name in settings.laws})
    winners = [study.laws[name] for name in ranking["method"][ranking["winner"]]]
    return {
        **found,
        "tests": tests,
        "populations": _populations(tests, found["power"], found["checks"]),
        "back_test_ranking": ranking,
        "qx": _with_winner(found["qx"], study_counts(study), *winners),
    }


def with_verdicts(tests: pd.DataFrame, significance: float) -> pd.DataFrame:
    """Add the p-values adjusted across cohorts, and what the two tests say together.

    slows       the first test rejects
    slows_late  only the second does: the rise slows after having quickened
    not_shown   neither does
    untested    a law of the first test could not be fitted
    """
    tests, found = tests.copy(), {}
    for name, test in TESTS.items():
        column = f"{test.prefix}p_value"
        rates = adjusted(tests[column].to_numpy())
        tests.insert(list(tests).index(column) + 1, f"{test.prefix}adjusted_p_value", rates)
        found[name] = rates <= significance
    cases = [tests["p_value"].isna().to_numpy(), found["beard"], found["logistic"]]
    return tests.assign(verdict=np.select(cases, ["untested", "slows", "slows_late"], "not_shown"))


def _populations(tests: pd.DataFrame, power: pd.DataFrame, checks: pd.DataFrame) -> pd.DataFrame:
    keys = keys_of(tests)
    yardstick = power.loc[power["truth"] == "kannisto", [*keys, "power", "lives_needed"]]
    each = tests.merge(yardstick, on=keys).merge(checks, on=keys)
    each = each.assign(**{name: each["verdict"] == name for name in ("slows", "slows_late")})
    return each.groupby([key for key in keys if key in ("population", "sex")], as_index=False).agg(
        cohorts=("lives", "size"),
        median_lives=("lives", "median"),
        slows=("slows", "sum"),
        slows_late=("slows_late", "sum"),
        mean_power=("power", "mean"),
        median_lives_needed=("lives_needed", "median"),
        flagged=("flagged", "sum"),
    )


def _with_winner(qx: pd.DataFrame, counts: pd.DataFrame, law: Law | None = None) -> pd.DataFrame:
    """Add the q of the back-test's winner, fitted to all the ages."""
    if law is None:
        return qx.assign(winner=None, winner_qx=np.nan)
    tables = []
    for keys, observed in cohort_batches(counts):
        age, width = to_closing_age(observed)
        fitted = fit_law(law, observed, "binomial").qx(age, width)
        rows = pd.DataFrame(keys).merge(pd.DataFrame({"age": age}), how="cross")
        possible = np.where(fitted >= 0, fitted, np.nan)
        tables.append(rows.assign(winner=law.name, winner_qx=possible.ravel()))
    return qx.merge(pd.concat(tables), on=[*keys_of(qx), "age"], how="left")

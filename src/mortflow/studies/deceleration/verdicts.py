"""What the two tests say together, once dispersion and the number of schedules are allowed for."""

import numpy as np
import pandas as pd

from mortflow.studies.deceleration.significance import TESTS, adjusted
from mortflow.tables.schedules import keys_of

SHOWN = ("slows", "slows_late")
_RANGE = ["first_age", "last_age"]


def with_verdicts(tests: pd.DataFrame, significance: float) -> pd.DataFrame:
    """Add the p-values adjusted across schedules, and the verdict.

    slows       the first test rejects
    slows_late  only the second does: the rise slows after having quickened
    not_shown   neither does
    untested    a law of the first test could not be fitted

    `verdict` allows for dispersion, where that can be measured; `undispersed_verdict` does not.
    """
    tests = tests.copy()
    for test in TESTS.values():
        plain, dispersed = f"{test.prefix}p_value", f"{test.prefix}dispersed_p_value"
        for column in (plain, dispersed):
            rates = adjusted(tests[column].fillna(tests[plain]).to_numpy(float))
            name = column.replace("p_value", "adjusted_p_value")
            tests.insert(list(tests).index(column) + 1, name, rates)

    def verdicts(column: str) -> np.ndarray:
        rejects = [tests[test.prefix + column] <= significance for test in TESTS.values()]
        return np.select([tests["p_value"].isna(), *rejects], ["untested", *SHOWN], "not_shown")

    return tests.assign(
        verdict=verdicts("dispersed_adjusted_p_value"),
        undispersed_verdict=verdicts("adjusted_p_value"),
    )


def by_range(ranges: pd.DataFrame, significance: float) -> pd.DataFrame:
    """Each range of ages is judged as a study of its own."""
    judged = pd.concat(with_verdicts(rows, significance) for _, rows in ranges.groupby(_RANGE))
    return judged.sort_values([*keys_of(ranges), *_RANGE], ignore_index=True)


def agreement(ranges: pd.DataFrame) -> pd.DataFrame:
    """By schedule: how many other ranges were tested, and in how many a slowdown is shown."""
    other = ~ranges["own"] & (ranges["verdict"] != "untested")
    tallies = ranges[keys_of(ranges)].assign(
        other_ranges=other, other_ranges_slowing=other & ranges["verdict"].isin(SHOWN)
    )
    return tallies.groupby(keys_of(ranges), as_index=False).sum()

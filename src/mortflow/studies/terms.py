"""The words that studies share: for their data (cohorts or years, lives or deaths) and fits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mortflow.fitting.data_kinds import KINDS, SURVIVORS, Counts, DataKind
from mortflow.tables.schedules import SERIES, as_cohort, label
from mortflow.wording import count, in_words, listing, p_value, span

TROUBLES = {
    "at_bound": "ended with a parameter at zero",
    "unidentified": "gave a curve but no definite parameters",
    "unconfirmed": "could not be confirmed as the best fit",
    "failed": "failed",
}
"""What a fit did, for every status but `ok`."""


@dataclass(frozen=True)
class Terms:
    kind: DataKind
    noun: str
    """What one schedule is called."""
    period: bool
    """Whether the ages of a schedule are different cohorts."""

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Terms":
        """From any table with the schedules' keys and their `objective`."""
        kind = KINDS[table["objective"].iloc[0]]
        if "year" in table:
            one_series = len(table[SERIES].drop_duplicates()) == 1
            return cls(kind, "year" if one_series else "population-year", period=True)
        by_cohort = "cohort" in table or kind is SURVIVORS
        return cls(kind, "cohort" if by_cohort else "schedule", period=False)

    @property
    def nouns(self) -> str:
        return f"{self.noun}s"

    @property
    def has_counts(self) -> bool:
        return isinstance(self.kind, Counts)

    @property
    def distribution(self) -> str:
        assert isinstance(self.kind, Counts)
        return self.kind.distribution

    def count(self, amount: float) -> str:
        return count(amount, self.noun)

    def name(self, key: Mapping[Any, Any]) -> str:
        """One schedule, for use in a sentence."""
        if self.noun == "cohort":
            return as_cohort(key)
        return "the population" if label(key) == label({}) else label(key)

    def size(self, amount: float) -> str:
        return f"{amount:,.0f} {self.kind.unit}"


def ages_present(schedules: pd.DataFrame) -> str:
    """The ages that were fitted, from each schedule's `first_age` and `last_age`."""
    return span([schedules["first_age"].min(), schedules["last_age"].max()])


def shorter_schedules(schedules: pd.DataFrame, terms: Terms) -> str:
    """A sentence on the schedules that lack some of those ages, or nothing if none does."""
    late = schedules["first_age"] > schedules["first_age"].min()
    short = late | (schedules["last_age"] < schedules["last_age"].max())
    if not short.any():
        return ""
    return f"The youngest or oldest of these ages are missing in {terms.count(short.sum())}."


def too_smooth(schedules: float, terms: Terms) -> str:
    """A sentence on the schedules whose deaths are too smooth to be raw, if there are any."""
    if not schedules:
        return ""
    return (
        f"In {terms.count(schedules)} the deaths scatter far less than chance would, as if they "
        "were graduated or derived, so no test applies there."
    )


def how_fits_ended(fits: str, statuses: "pd.Series[int]") -> str:
    """A sentence on `fits`, such as "3,000 fits", from the number with each status."""
    met = [
        f"{in_words(statuses[name])} {what}"
        for name, what in TROUBLES.items()
        if statuses.get(name)
    ]
    if not met:
        return "Every fit converged."
    return f"Of the {fits}, {listing(met)}."


def p_is(p: float) -> str:
    return "p\xa0<\xa00.001" if p < 0.001 else f"p\xa0=\xa0{p_value(p)}"

"""The schedule that the figures and the paper show in full, and what they call each quantity."""

import pandas as pd

from mortflow.figures.shown_schedules import SampledSchedule
from mortflow.laws.names import symbol
from mortflow.studies.bootstrap.settings import Settings
from mortflow.tables.schedules import keys_of

MEASURES = ("life_expectancy", "surviving_immaturity")
"""The quantities that are not parameters."""


class Example(SampledSchedule[Settings]):
    @property
    def given(self) -> bool:
        """Whether the data are the law itself, as when its parameters were given."""
        fits = self.results.table("fits")
        return bool(fits.loc[fits["status"] != "failed", "rates_from_law"].all())

    @property
    def counted(self) -> bool:
        """Whether the data are counts. Finished rates may be smoothed, estimated or projected."""
        return self.results.dataset().kind == "counts"

    def title(self, quantity: str) -> str:
        if quantity == "life_expectancy":
            age = self.table("rates")["age"].min()
            return f"Life expectancy at {'birth' if age == 0 else format(age, 'g')}"
        return "Surviving immaturity" if quantity in MEASURES else symbol(quantity)


def short_labels(table: pd.DataFrame) -> "pd.Series[str]":
    """A name for each row's schedule, from only those keys that differ between schedules."""
    differing = [key for key in keys_of(table) if table[key].nunique() > 1] or ["population"]
    return table[differing].astype("str").agg(" ".join, axis=1)

"""What the tests of one group come to, as plain sentences. One that does not apply is empty."""

from math import expm1, isfinite

import pandas as pd

from mortflow.studies.deceleration.oldest_old.tail import CLEAR_LEAD
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.terms import p_is
from mortflow.tables.results import Results
from mortflow.tables.schedules import SERIES, Key, label, rows_of
from mortflow.wording import count, listing, percent, plural, span


def yearly(slope: float) -> str:
    """A slope of the log hazard as the rise in a year."""
    return percent(expm1(slope), 1)


def _ages(rows: pd.DataFrame) -> str:
    ages = rows["threshold"]
    if len(ages) > 2 and (ages.diff().dropna() == 1).all():
        return f"every age from {span(ages)}"
    return f"{plural(len(ages), 'age')} {listing((f'{age:g}' for age in ages), most=8)}"


class Group:
    def __init__(self, results: Results[Settings], key: Key) -> None:
        self.settings, self.name = results.settings, label(key)
        self.plateau, self.limit, self.bands = (
            rows_of(results.table(name), key) for name in ("plateau", "limit", "hazards")
        )
        rises = self.plateau["verdict"] == "rises"
        # Thresholds are taken in turn until one is not rejected, so many tests count as one.
        in_turn = rises.cummin()
        self.rising, self.rest = self.plateau[in_turn], self.plateau[~in_turn]
        self.limits = self.limit[self.limit["verdict"] == "limit"]

    def first_year(self) -> str:
        if not self.bands["too_low"].any():
            return ""
        age = self.bands["age"].iloc[0]
        said = f"The hazard at age {age:.0f} is far below the trend, as when deaths are missing"
        if self.plateau["threshold"].min() > age:
            return f"{said}, so the tests start a year later."
        return f"{said}, which biases the test at that threshold."

    def rise(self) -> str:
        if self.rising.empty:
            return ""
        last = self.rising.iloc[-1]
        return (
            f"The hazard still rises above age {last['threshold']:g}, by {yearly(last['slope'])} "
            f"a year ({p_is(last['p_value'])})."
        )

    def level(self) -> str:
        if self.rest.empty:
            return "No higher threshold was tested, so no plateau is in sight."
        row = self.rest.iloc[0]
        age, p, rise = f"{row['threshold']:g}", p_is(row["p_value"]), yearly(self.settings.slope)
        if row["verdict"] == "not_determined":
            return f"Above {age}, the data do not determine the hazard."
        if row["verdict"] == "falls":
            return f"Above {age} the hazard falls ({p}), as it does where ages are overstated."
        level = f"Above {age} a plateau at {row['hazard']:.2f} a year cannot be rejected ({p})"
        if row["verdict"] == "level":
            return (
                f"{level}, by a test with {percent(row['power'])} power against a rise of {rise}."
            )
        return (
            f"{level}, but the test would find a rise of {rise} a year only "
            f"{percent(row['power'])} of the time, so a plateau is not shown either."
        )

    def exceptions(self) -> str:
        later = self.rest.iloc[1:]
        rejected = later[later["verdict"].isin(["rises", "falls"])]
        if rejected.empty:
            return ""
        return (
            f"A level hazard is rejected again above {_ages(rejected)}, so the answer depends on "
            "the threshold."
        )

    def end_of_life(self) -> str:
        verdicts, limits = self.limit["verdict"], self.limits
        if (verdicts == "not_determined").all():
            return "The data cannot say whether life has a limit."
        if len(limits) == len(verdicts):
            return f"A limit to life, at age {span(limits['limit'], '.0f')}, is supported."
        if len(limits):
            return (
                f"A limit to life, at age {span(limits['limit'], '.0f')}, is supported at "
                f"{len(limits)} of the {count(len(verdicts), 'threshold')} ({_ages(limits)}) and "
                "not at the others, so it is not established."
            )
        if len(rising := self.limit[verdicts == "rise_only"]):
            return (
                f"A limit to life is not supported: the Pareto shape is clearly negative above "
                f"{_ages(rising)}, but does not clearly beat a hazard that rises without limit."
            )
        return "A limit to life is not supported: the Pareto shape is nowhere clearly negative."

    def lowest_limit(self) -> str:
        tenable = self.limit[self.limit["lead_over_gompertz"] > -CLEAR_LEAD]
        bounds = tenable["limit_lower"].dropna()
        if bounds.empty or not isfinite(bounds.min()):
            return ""
        return (
            "Where the Pareto law is not clearly behind Gompertz, no interval for a limit "
            f"reaches below age {bounds.min():.1f}; the oldest life was "
            f"{self.limit['oldest'].max():.1f}."
        )

    def findings(self) -> list[str]:
        said = (self.first_year(), self.rise(), self.level(), self.exceptions(), self.end_of_life())
        return list(filter(None, said))

    def summary(self) -> dict[str, object]:
        first = self.rest.head(1).reindex(columns=["threshold", "hazard", "power"]).min()
        return {
            "group": self.name,
            "deaths": self.plateau["deaths"].max(),
            "rises_above": self.rising["threshold"].max(),
            **{str(name): value for name, value in first.items()},
            "limit": f"{len(self.limits)} of {len(self.limit)}",
        }


def groups(results: Results[Settings]) -> list[Group]:
    """The example first."""
    keys = results.table("hazards").sort_values("example", ascending=False, kind="stable")
    return [Group(results, dict(key)) for _, key in keys[SERIES].drop_duplicates().iterrows()]

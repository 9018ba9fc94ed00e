"""The findings on deceleration as plain sentences, each worded by the checks in the tables."""

from math import isfinite, isnan

import pandas as pd

from mortflow.laws.names import title
from mortflow.studies.deceleration.checks import CHECKS
from mortflow.studies.deceleration.power import WANTED_POWER
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.deceleration.verdicts import SHOWN
from mortflow.studies.terms import Terms, p_is, too_smooth
from mortflow.tables.results import Results
from mortflow.tables.schedules import rows_of
from mortflow.wording import count, listing, number, percent, span

FAULTS = {
    "heaping": "age heaping",
    "centenarians": "too many centenarians",
    "dispersion": "dispersion beyond chance",
}
PERIOD = (
    "In a calendar year the ages are different cohorts, so a slowdown there is weaker evidence on "
    "ageing than one in a cohort."
)
_TOO_SMOOTH = (
    "The deaths scatter far less than chance would, as if they were graduated or derived, so the "
    "tests describe that curve and prove nothing of the people."
)
_NO_PARAMETERS = (
    "Neither an age of onset nor a plateau is established, since the logistic law, which would "
    "give them, is not shown to fit."
)
_WANTED = percent(WANTED_POWER)


def about(size: float) -> str:
    return number(float(f"{size:.2g}"), ",.0f") if isfinite(size) else number(size)


def chance_in_words(chance: float) -> str:
    return percent(min(chance, 0.999))


def age_range(row: "pd.Series[float]") -> str:
    return f"{row['first_age']:g} to {row['last_age']:g}"


def best_predictor(ranking: pd.DataFrame, held_out: float) -> str:
    """The back-test's winner, with the laws that it hardly beats. `ranking` is by method."""
    near = ranking.loc[ranking["near_winner"], "median_deviance"]
    laws, ages = listing(map(title, near.index)), f"ages {held_out:g} and over"
    if len(near) == 1:
        return f"The {laws} law best predicts {ages} from the younger ones."
    return (
        f"The {laws} laws tie, or nearly so, as the best at predicting {ages} from the younger "
        f"ones (deviance {span(near, ',.1f')})."
    )


def _mimicked(overview: "pd.Series[float]") -> str:
    return (
        "same evidence would arise with no slowdown at all if "
        f"{percent(overview['median_share_overstated'], 1)} of ages were overstated by "
        f"{overview['years_overstated']:g} years."
    )


class Example:
    """The schedule that the paper shows in full. A sentence that does not apply is empty."""

    def __init__(self, results: Results[Settings]) -> None:
        table, self.settings = results.table, results.settings
        self.key, self.terms = dict(table("example_rates").iloc[0]), Terms.of(table("tests"))
        self.name, self.overview = self.terms.name(self.key), table("overview").iloc[0]
        self.tests = rows_of(table("tests"), self.key).iloc[0]
        self.checks = rows_of(table("checks"), self.key).iloc[0]
        self.ranges = rows_of(table("age_ranges"), self.key)
        self.power = rows_of(table("power"), self.key).set_index("truth", drop=False)
        self.onset, self.plateau = (r for _, r in rows_of(table("levelling"), self.key).iterrows())
        self.shown = self.tests["verdict"] in SHOWN
        self.law_fits = self.tests["logistic_fit"] == "fits"

    def p(self, prefix: str = "") -> float:
        """A test's p-value, allowing for dispersion where that could be measured."""
        dispersed = self.tests[f"{prefix}dispersed_p_value"]
        return float(self.tests[f"{prefix}p_value"] if isnan(dispersed) else dispersed)

    def verdict(self) -> str:
        verdict, name = self.tests["verdict"], self.name
        first, second = p_is(self.p()), p_is(self.p("logistic_"))
        both = f"{first} and {second} in the two tests"
        plain = min(self.tests["p_value"], self.tests["logistic_p_value"])
        if verdict == "untested":
            return f"No test could be made on {name}: the laws could not be fitted."
        if verdict == "slows":
            return f"The rise in mortality slows with age in {name} ({first})."
        if verdict == "slows_late":
            return (
                f"The two tests disagree on {name}. Taken over all the ages, mortality shows no "
                f"slowdown against Gompertz's law ({first}); once the rise is allowed to quicken "
                f"first, it does slow late in life ({second})."
            )
        if min(self.p(), self.p("logistic_")) <= self.settings.significance:
            return (
                f"A slowdown in {name} ({both}) does not stand once the number of "
                f"{self.terms.nouns} tested is allowed for."
            )
        if plain <= self.settings.significance:
            return (
                f"A slowdown in {name} would pass against chance alone ({p_is(plain)}), but does "
                f"not stand once the scatter of the deaths is allowed for ({both})."
            )
        return f"No slowdown in the rise of mortality is shown for {name} ({both})."

    def ages(self) -> str:
        """Whether the verdict survives a change of the first or the last age."""
        others = self.ranges[~self.ranges["own"] & (self.ranges["verdict"] != "untested")]
        if others.empty:
            return "There are too few deaths or ages to try another range."

        def at(rows: pd.DataFrame) -> str:
            return f"at ages {listing((age_range(row) for _, row in rows.iterrows()), joiner='or')}"

        slowing, tried = others["verdict"].isin(SHOWN), count(len(others), "other range")
        if not self.shown and not slowing.any():
            return f"None is shown in {tried} of ages either."
        if not self.shown:
            return f"The answer depends on the ages: a slowdown is shown {at(others[slowing])}."
        if not slowing.any():
            return f"The answer depends on the ages: none is shown in {tried} of them."
        said = f"A slowdown is shown in {tried} of ages too."
        if not slowing.all():
            said = (
                f"A slowdown is also shown in {slowing.sum()} of {len(others)} other ranges of "
                f"ages, but not {at(others[~slowing])}."
            )
        by_first = others[others["verdict"] == "slows"]
        if self.tests["verdict"] == "slows_late" and len(by_first):
            return f"{said} Against Gompertz's law itself, one is shown {at(by_first)}."
        return said

    def levelling(self) -> str:
        """The onset and the plateau, as facts only if the logistic law fits."""
        if not self.shown:
            return "With no slowdown shown, neither an age of onset nor a plateau is established."
        found = f"{self._onset()}, and {self._plateau()}"
        if self.law_fits:
            return f"By the logistic law, {found}."
        if self.tests["logistic_fit"] in ("untested", "too_smooth"):
            return f"By the logistic law, whose fit could not be tested, {found}."
        return (
            "The logistic law does not fit these deaths as closely as chance allows, so neither an "
            f"age of onset nor a plateau is established. In its fitted curve {found}; that "
            "describes the curve, not the people."
        )

    def _onset(self) -> str:
        onset, level = self.onset, f"{100 * self.settings.level:g}%"
        if onset["status"] == "identified":
            limits = f"{level} interval {onset['lower']:.1f} to {onset['upper']:.1f}"
            return f"the ageing rate starts to fall at age {onset['estimate']:.1f} ({limits})"
        if onset["status"] == "upper_limit_only":
            return f"the ageing rate is falling by age {onset['upper']:.1f} at the latest"
        return "the age at which the ageing rate starts to fall is not identified"

    def _plateau(self) -> str:
        plateau = self.plateau
        if plateau["status"] == "identified":
            limits = f"{plateau['lower']:.2f} to {plateau['upper']:.2f}"
            return f"the hazard heads for a plateau of {plateau['estimate']:.2f} a year ({limits})"
        if plateau["lower"] >= 0.01:
            return f"a plateau is not identified, though any would be above {plateau['lower']:.2f}"
        return "a plateau is not identified"

    def could_tell(self) -> str:
        yardstick = self.power[self.power["truth"] == "kannisto"].iloc[0]
        unit = self.terms.kind.unit
        chance = yardstick["dispersed_power"]
        if isnan(chance):
            return "Kannisto's law has no slowdown to find at these rates, so no power is given."
        said = (
            f"With {self.terms.size(yardstick[unit])} and their scatter, a slowdown like "
            f"Kannisto's would be found {chance_in_words(chance)} of the time; with no dispersion, "
            f"a power of {_WANTED} takes about {about(yardstick[f'{unit}_needed'])} {unit}."
        )
        if chance < WANTED_POWER and not self.shown:
            return f"{said} So finding none is no evidence that there is none."
        if chance >= WANTED_POWER and self.p() > self.settings.significance:
            return f"{said} The first test's silence therefore counts against one of that kind."
        return said

    def doubts(self) -> list[str]:
        said = []
        if raised := [FAULTS[name] for name in CHECKS if self.checks[f"{name}_flagged"]]:
            said.append(f"The checks of the data flag {listing(raised)}.")
        if isnan(self.tests["dispersion"]):
            said.append("Dispersion could not be measured, so the tests assume that there is none.")
        if isfinite(self.overview["median_share_overstated"]):
            said.append(f"The {_mimicked(self.overview)}")
        return said

    def findings(self) -> list[str]:
        said = [self.verdict(), self.ages()]
        if self.tests["logistic_fit"] == "too_smooth":
            return [*said, _TOO_SMOOTH]
        if not self.shown:
            return [*said, self.could_tell()]
        if self.law_fits:
            return [*said, self.levelling()]
        return [*said, _NO_PARAMETERS]

    def conclusion(self) -> str:
        verdict, tests = self.tests["verdict"], self.tests
        if verdict == "untested":
            return self.verdict()
        if tests["logistic_fit"] == "too_smooth":
            return _TOO_SMOOTH
        slowing = tests["other_ranges_slowing"]
        if (self.shown and 2 * slowing < tests["other_ranges"]) or (not self.shown and slowing):
            return f"Whether mortality slows in {self.name} is not settled. {self.ages()}"
        if verdict == "slows":
            return f"The recorded rise in mortality slows with age in {self.name}. {self.ages()}"
        if verdict == "slows_late":
            return (
                f"In {self.name} the recorded rise in mortality quickens and then slows, though "
                "over all the ages it shows no slowdown against Gompertz's steady rise. "
                f"{self.ages()}"
            )
        if self.power["dispersed_power"]["kannisto"] >= WANTED_POWER:
            return f"No slowdown is shown in {self.name}, and one like Kannisto's is unlikely."
        return f"The data on {self.name} cannot say whether mortality slows."


class Across:
    """All the schedules together."""

    def __init__(self, results: Results[Settings]) -> None:
        self.terms, self.all = Terms.of(results.table("tests")), results.table("overview").iloc[0]
        self.ranges, self.sexes = results.table("age_range_summary"), results.table("sexes")
        self.alpha = f"{100 * results.settings.significance:g}%"
        self.total, self.shown = self.all["schedules"], self.all["slows"] + self.all["slows_late"]

    def verdict(self) -> str:
        slows, late = self.all["slows"], self.all["slows_late"]
        allowing = f"allowing for dispersion and at a false discovery rate of {self.alpha}"
        if not self.shown:
            return f"No slowdown is shown in any of the {self.terms.count(self.total)}, {allowing}."
        said = (
            f"The rise in mortality is shown to slow in {slows:,.0f} of {self.total:,.0f} "
            f"{self.terms.nouns} ({percent(slows / self.total)}), {allowing}."
        )
        if not late:
            return said
        return f"{said} In {count(late, 'other')} it slows only if it is allowed to quicken first."

    def ages(self) -> str:
        comparable = self.ranges[self.ranges["schedules"] >= self.total / 2]
        if len(comparable) < 2:
            return "There are too few deaths or ages to try another range."
        ordered = comparable.sort_values("share_shown", kind="stable")
        least, most = ordered.iloc[0], ordered.iloc[-1]
        if not most["share_shown"]:
            return "None is shown in any other range of ages either."
        if percent(least["share_shown"]) == percent(most["share_shown"]):
            return (
                f"In every range of ages tried, one test or the other shows a slowdown in "
                f"{percent(most['share_shown'])} of the {self.terms.nouns}."
            )
        return (
            "The share in which either test shows a slowdown runs from "
            f"{percent(least['share_shown'])} at ages {age_range(least)} to "
            f"{percent(most['share_shown'])} at ages {age_range(most)}."
        )

    def could_tell(self) -> str:
        silent, weak = self.all["not_shown"], self.all["not_shown_with_low_power"]
        if not silent:
            return ""
        share = {0: "none", silent: "all"}.get(weak, percent(weak / silent))
        return (
            f"Of the {self.terms.count(silent)} with no slowdown shown, {share} "
            f"had under {_WANTED} power to find one like Kannisto's."
        )

    def by_sex(self) -> str:
        if self.sexes.empty:
            return ""
        female, male = (row for _, row in self.sexes.iterrows())
        said = (
            f"In {count(female['pairs'], 'pair')} of the same place and time, a slowdown is shown "
            f"for females in {female['shown']:,} and for males in {male['shown']:,}."
        )
        rates = [sex["median_late_ageing_rate"] for sex in (female, male)]
        if any(map(isnan, rates)):
            return said
        return (
            f"{said} The median fitted ageing rate at {self.all['late_age']:g} is "
            f"{percent(rates[0], 1)} a year for females and {percent(rates[1], 1)} for males."
        )

    def doubts(self) -> list[str]:
        said, terms = [], self.terms
        flagged = {FAULTS[name]: self.all[f"{name}_flagged"] for name in CHECKS}
        if tally := [f"{fault} in {terms.count(n)}" for fault, n in flagged.items() if n]:
            said.append(f"The checks of the data flag {listing(tally)}.")
        if unknown := self.all["dispersion_unknown"]:
            said.append(
                f"In {terms.count(unknown)} dispersion could not be measured, and the tests assume "
                "that there is none."
            )
        if isfinite(self.all["median_share_overstated"]):
            said.append(f"In the median {terms.noun} that slows, the {_mimicked(self.all)}")
        return said

    def findings(self) -> list[str]:
        smooth = too_smooth(self.all["too_smooth"], self.terms)
        return list(filter(None, [self.verdict(), self.could_tell(), self.ages(), smooth]))

    def _whatever_the_ages(self) -> str:
        if len(self.ranges) < 2:
            return ""
        if not (always := self.all["shown_in_every_range"]):
            return f"No single {self.terms.noun} shows it in all the ranges of ages tried."
        return (
            f"In {self.terms.count(always)} ({percent(always / self.total)}) it is shown whichever "
            "range of ages is tried."
        )

    def conclusion(self) -> str:
        nouns, share = self.terms.nouns, self.shown / self.total
        if not self.shown:
            said = [f"No slowdown is shown in any of the {nouns}."]
        else:
            said = [
                f"One test or the other shows the recorded rise in mortality to slow in "
                f"{percent(share)} of the {nouns}.",
                self._whatever_the_ages(),
            ]
        return " ".join(filter(None, [*said, self.could_tell(), self.by_sex()]))

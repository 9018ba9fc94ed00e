"""The comparison's findings as plain sentences, each worded by the checks in its tables."""

from collections.abc import Iterable

import pandas as pd

from mortflow.fitting.comparison import NO_SUPPORT, SUBSTANTIAL_SUPPORT
from mortflow.laws.names import title
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.winners import (
    BEST,
    FEW_DEATHS,
    MANY_SCHEDULES,
    deciding,
    lacks_rates,
)
from mortflow.studies.terms import Terms, p_is, too_smooth
from mortflow.tables.results import Results
from mortflow.tables.schedules import rows_of
from mortflow.wording import listing, percent, plural

AGE_VARIANTS = {"later_start": "youngest", "earlier_end": "oldest"}
_GOMPERTZ = "Gompertz, whose death rate rises at a steady pace,"
_NOTABLE_DISPERSION = 1.2
_OTHER_VERDICTS = {
    "scattered": "follows the shape of the rates but with more scatter than chance gives",
    "misses": "misses the shape",
    "too_smooth": "fits too closely to be tested",
    "untested": "has too few deaths or ages for a test",
}


def names(laws: Iterable[str]) -> str:
    return listing(map(title, laws))


def leaders(values: "pd.Series[float]") -> list[str]:
    return list(values.index[values == values.max()])


def lead(distance: "pd.Series[float]") -> str:
    """The best law by a criterion, or all those that it cannot tell from the best."""
    near = distance[distance <= SUBSTANTIAL_SUPPORT].sort_values(kind="stable").index
    if len(near) < 2:
        return names(near)
    tie = "a near tie" if distance[near].any() else "a tie"
    return f"{tie} {'between' if len(near) == 2 else 'among'} {names(near)}"


def unconfirmed(fits: pd.DataFrame) -> str:
    """A caution on one schedule's ranking, if the search may have missed a law's best fit."""
    laws = list(fits.loc[fits["status"] == "unconfirmed", "law"])
    if not laws:
        return ""
    return (
        f"The search could not confirm its fit of {names(laws)} as the best, so "
        f"{plural(len(laws), 'that law', 'those laws')} may be able to do better."
    )


def _have(laws: list[str]) -> str:
    return f"{names(laws)} {plural(len(laws), 'has', 'have')}"


class Example:
    """The schedule that the paper shows in full. A sentence that does not apply is empty."""

    def __init__(self, results: Results[Settings]) -> None:
        fits, self.key = results.table("fits"), dict(results.table("example_rates").iloc[0])
        self.terms = Terms.of(fits)
        self.name = self.terms.name(self.key)
        self.summary = rows_of(results.table("winners"), self.key).iloc[0]
        own = rows_of(fits, self.key)
        ranked = own.assign(distance=deciding(own)).sort_values("distance", kind="stable")
        self.fits = ranked.set_index("law", drop=False)
        self.goodness = rows_of(results.table("goodness_of_fit"), self.key).set_index("law")
        self.variants = rows_of(results.table("variants"), self.key)
        self.criterion = "QAIC" if self.summary["dispersion"] > 1 else "AIC"
        self.best = self._within(0, 0)
        self.near = self._within(0, SUBSTANTIAL_SUPPORT)
        self.raw = self.terms.has_counts and self.summary["fit"] != "too_smooth"
        """Whether the criteria weigh evidence, and do not only describe."""

    def _within(self, least: float, most: float) -> list[str]:
        return list(self.fits.index[self.fits["distance"].between(least, most)])

    def ranking(self) -> str:
        if len(self.fits) == 1:
            return f"Only {names(self.best)} was fitted, so there is no ranking."
        if not self.raw:
            describe = plural(len(self.best), "describes", "describe")
            return f"{names(self.best)} {describe} the rates best, with parameters charged for."
        have = plural(len(self.best), "has", "share")
        first = f"{names(self.best)} {have} the lowest {self.criterion}"
        if others := self.near[len(self.best) :]:
            return f"{first}, and {_have(others)} substantial support as well."
        behind = self.fits["distance"].iloc[len(self.best) :].dropna()
        if behind.empty:
            return f"{first}."
        return f"{first}; the next law, {title(behind.index[0])}, is {behind.iloc[0]:,.1f} behind."

    def dispersion(self) -> str:
        dispersion = self.summary["dispersion"]
        behind = self.fits[self.fits["delta_aic"] > NO_SUPPORT]
        if not dispersion >= _NOTABLE_DISPERSION or behind.empty:
            return ""
        law = behind.iloc[0]
        return (
            f"The variance of the deaths is {dispersion:,.1f} times what chance gives, so AIC "
            f"overstates the differences: it puts {title(law['law'])} {law['delta_aic']:,.1f} "
            f"behind the best law, and QAIC {law['delta_qaic']:,.1f}."
        )

    def gompertz(self, *, figure: bool = True) -> str:
        behind = self.fits["distance"].get("gompertz", 0)
        if not self.raw or self.size() or not behind > SUBSTANTIAL_SUPPORT:
            return ""
        support = "essentially no" if behind > NO_SUPPORT else "clearly less"
        distance = f" (Δ{self.criterion} = {behind:,.1f})" if figure else ""
        return f"{_GOMPERTZ} has {support} support{distance}."

    def fit(self) -> str:
        law, tests = title(self.summary["best_law"]), self.goodness.loc[self.summary["best_law"]]
        if not self.terms.has_counts:
            if tests["verdict"] != "misses":
                return "With no counts behind the rates, this is a description and no test."
            return (
                f"The residuals of {law} run in waves ({p_is(tests['runs_p_value'])}), as those of "
                "a graduated table do, so this is a description and no test."
            )
        return {
            "fits": f"The {law} law fits as closely as chance allows ({p_is(tests['p_value'])}).",
            "scattered": f"The {law} law follows the shape of the rates, but the deaths lie "
            "further from it than chance would put them, so its parameters describe a curve and "
            "not the people.",
            "misses": f"Even the {law} law misses the shape of the rates, so its parameters "
            "describe a curve and not the people.",
            "too_smooth": "The deaths scatter far less than chance would, as if they were "
            "graduated or derived, so this is a description and no test.",
            "untested": f"There are too few deaths or ages to test whether the {law} law fits.",
        }[tests["verdict"]]

    def size(self) -> str:
        if not self.summary.get("deaths", FEW_DEATHS) < FEW_DEATHS:
            return ""
        return f"With only {self.summary['deaths']:,.0f} deaths, the laws can hardly be told apart."

    def ages(self) -> str:
        """Whether the best law keeps its place when some of the ages are left out."""
        tried, changes = [], []
        for variant, end in AGE_VARIANTS.items():
            rows = self.variants[self.variants["variant"] == variant].set_index("law")
            if rows.empty:
                continue
            distance = deciding(rows)
            tried.append(end)
            if not distance[self.summary["best_law"]] <= SUBSTANTIAL_SUPPORT:
                changes.append(f"to {lead(distance)} without the {end} fifth of them")
        if changes:
            return f"The ranking depends on the ages: the lead passes {listing(changes)}."
        if not tried:
            return ""
        return (
            f"The {title(self.summary['best_law'])} law stays at or near the top without the "
            f"{listing(tried, joiner='or')} fifth of the ages."
        )

    def findings(self) -> list[str]:
        said = [self.ranking(), self.size(), self.dispersion(), self.gompertz(), self.fit()]
        return [sentence for sentence in (*said, unconfirmed(self.fits), self.ages()) if sentence]

    def conclusion(self) -> str:
        if len(self.fits) == 1:
            return f"{self.fit()} {unconfirmed(self.fits)}".strip()
        if not self.raw:
            choice = f"As a summary of the rates of {self.name}, {names(self.best)} will do best."
        elif len(self.near) == len(self.fits):
            choice = f"The data on {self.name} do not choose among these laws."
        elif self.near == self.best:
            choice = f"Of the laws tried, the data on {self.name} favour {names(self.best)}."
        else:
            choice = f"The data on {self.name} narrow the choice to {names(self.near)}."
        if self.raw and self.best == ["logistic", "perks"] == self.near:
            choice += " Those are one S-shaped curve in two forms."
        said = (choice, self.size(), self.gompertz(figure=False), self.fit())
        return " ".join(filter(None, (*said, unconfirmed(self.fits), self.ages())))


class Across:
    """All the schedules together. Counts are judged by QAIC, and rates by which law is best."""

    def __init__(self, results: Results[Settings]) -> None:
        self.winners, self.support = results.table("winners"), results.table("support")
        self.leads, self.overview = results.table("leads"), results.table("overview").iloc[0]
        self.sexes = results.table("sexes").set_index("law")
        self.fit_summary = results.table("fit_summary").set_index("law", drop=False)
        self.terms = Terms.of(self.winners)
        self.many = len(self.winners) >= MANY_SCHEDULES and len(results.settings.laws) > 1
        self.criterion, self.share = ("qaic", "share_good")
        if not self.terms.has_counts:
            self.criterion, self.share = ("aic", "share_best")
        self.first = self.leaders(self.criterion)
        self.sizes = results.table("parameters").groupby("law")["parameter"].nunique()

    def shares(self, criterion: str) -> pd.DataFrame:
        """Each law's shares over all the schedules, the most often supported first."""
        rows = self.support.query("criterion == @criterion and scope == 'all'")
        ordered = rows.sort_values([self.share, "share_poor"], ascending=[False, True])
        return ordered.set_index("law", drop=False)

    def leaders(self, criterion: str) -> list[str]:
        return leaders(self.shares(criterion)[self.share])

    def near_lead(self, criterion: str, outcome: str = "") -> "pd.Series[float]":
        """The shares of the laws that lead, or that the leader is not clearly ahead of."""
        outcome = outcome or self.share.removeprefix("share_")
        rows = self.leads[
            (self.leads["criterion"] == criterion) & (self.leads["outcome"] == outcome)
        ]
        shares = rows.set_index("law")["share"]
        return 1 - shares if outcome == "not_poor" else shares

    def lead(self, criterion: str, outcome: str = "") -> str:
        """Those laws, to end a sentence with: "Beard (69%)"."""
        shares = self.near_lead(criterion, outcome)
        if shares.nunique() == 1:
            return f"{names(shares.index)} ({percent(shares.iloc[0])})"
        each = listing((f"{title(str(law))} ({percent(s)})" for law, s in shares.items()), 5)
        return f"{each}, which are too close to rank"

    def ranking(self) -> str:
        shares, everywhere = self.shares(self.criterion)[self.share], len(self.winners)
        if self.near_lead(self.criterion).nunique() > 1:
            what = (
                "Substantial support by QAIC" if self.terms.has_counts else "The best description"
            )
            return (
                f"{what} goes most often, in {self.terms.count(everywhere)}, to "
                f"{self.lead(self.criterion)}."
            )
        where = f"in {percent(shares.max())} of {self.terms.count(everywhere)}"
        if second := leaders(shares[shares > 0].drop(self.first, errors="ignore")):
            where += f", followed by {names(second)} with {percent(shares[second[0]])}"
        if self.terms.has_counts:
            return f"By QAIC, {_have(self.first)} substantial support most often, {where}."
        return f"{_have(self.first)} the best description of the rates most often, {where}."

    def outright(self) -> str:
        """Outright wins in order, down to the laws most often supported, with none passed over."""
        if not self.terms.has_counts:
            return ""
        shares = self.shares(self.criterion)
        wins = (shares["share_best"] * shares["cohorts"]).round().astype(int)
        wins = wins.sort_values(ascending=False, kind="stable")
        fewest = min([*wins[wins > 0].nlargest(2), *wins[self.first]])
        named = wins[(wins >= max(fewest, 1)) | wins.index.isin(self.first)]
        tally = listing(f"{title(str(law))} in {n:,}" for law, n in named.items())
        said = f"Of the {self.terms.count(len(self.winners))}, the lowest QAIC goes to {tally}"
        rest = (~self.winners["best_law"].isin(named.index)).sum()
        said += f"; other laws take {rest:,}." if rest else "."
        if named.sum() + rest > len(self.winners):
            said += " Laws that tie are each counted."
        sizes = self.sizes.reindex(wins.index)
        if not sizes[self.first].isin(sizes[wins > 0] + 1).any():
            return said
        return (
            f"{said} Support flatters larger laws: one with a single extra parameter has it "
            "automatically whenever a law nested in it is the best."
        )

    def dispersion(self) -> str:
        if not self.overview["dispersed"]:
            return ""
        return (
            "By AIC, which takes no account of scatter beyond chance, the lead is with "
            f"{self.lead('aic')}."
        )

    def gompertz(self) -> str:
        allowed, plain = (self.shares(each)["share_poor"] for each in ("qaic", "aic"))
        if "gompertz" not in allowed:
            return ""
        return (
            f"{_GOMPERTZ} has essentially no support in {percent(allowed['gompertz'])} of the "
            f"{self.terms.nouns} by QAIC, and in {percent(plain['gompertz'])} by AIC."
        )

    def fit(self) -> str:
        best = self.fit_summary[self.fit_summary["law"] == BEST].iloc[0]
        fits, misses = (percent(best[name] / best["schedules"]) for name in ("fits", "misses"))
        if not self.terms.has_counts:
            return (
                "With no counts behind the rates, this is a description and no test; the best "
                f"law's residuals run in waves in {misses} of the {self.terms.nouns}."
            )
        if best["untested"] == best["schedules"]:
            return "There are too few deaths or ages to test whether any law fits."
        cases = [f"fits as closely as chance allows in {fits} of the {self.terms.nouns}"]
        cases += [
            f"{words} in {percent(best[verdict] / best['schedules'])}"
            for verdict, words in _OTHER_VERDICTS.items()
            if best[verdict]
        ]
        said = f"The best law {listing(cases)}."
        return " ".join(filter(None, [said, too_smooth(best["too_smooth"], self.terms)]))

    def size(self) -> str:
        few = (self.winners.reindex(columns=["deaths"])["deaths"] < FEW_DEATHS).sum()
        if not few:
            return ""
        return (
            f"With under {FEW_DEATHS} deaths, as in {self.terms.count(few)}, the laws can hardly "
            "be told apart."
        )

    def ages(self) -> str:
        led = {end: f"{self.criterion}_{name}" for name, end in AGE_VARIANTS.items()}
        tried = [end for end, criterion in led.items() if self.leaders(criterion)]
        changes = [
            f"to {listing(map(title, near), joiner='or')} without the {end} fifth of them"
            for end in tried
            if (near := self.near_lead(led[end]).index).intersection(self.first).empty
        ]
        if changes:
            return f"The ranking depends on the ages: the lead passes {listing(changes)}."
        if not tried:
            return ""
        without = f"without the {listing(tried, joiner='or')} fifth of the ages"
        if any(set(self.leaders(led[end])).isdisjoint(self.first) for end in tried):
            return f"No other law takes a clear lead {without}."
        what = "The lead in support" if self.terms.has_counts else "The lead"
        return f"{what} is the same {without}."

    def each_winner(self) -> str:
        """For a few schedules, whose shares would mean little."""
        wins = self.winners["best_law"].value_counts()
        tally = listing(f"{title(str(law))} in {self.terms.count(n)}" for law, n in wins.items())
        return f"The best law is {tally}."

    def left_out(self) -> str:
        if not (lacking := lacks_rates(self.winners).sum()):
            return ""
        return (
            f"In {self.terms.count(lacking)} some rates are zero or missing and were left out; "
            "leaving out zeros raises the curves."
        )

    def by_sex(self) -> str:
        if self.sexes.empty or not self.terms.has_counts:
            return ""
        female, male = (self.sexes[f"share_good_{sex}"] for sex in ("female", "male"))
        near = [list(self.near_lead(sex).index) for sex in ("female", "male")]
        if leaders(female) == leaders(male) and set(leaders(male)) == {*near[0], *near[1]}:
            return (
                f"{_have(leaders(male))} support most often in both sexes: for females in "
                f"{percent(female.max())}, and for males in {percent(male.max())}."
            )
        return (
            f"Among females, support goes most often to {self.lead('female')}. Among males it "
            f"goes to {self.lead('male')}."
        )

    def findings(self) -> list[str]:
        ranking = f"{self.ranking()} {self.outright()}".strip()
        said = [ranking, self.size(), self.gompertz(), self.fit(), self.ages()]
        return [sentence for sentence in said if sentence]

    def conclusion(self) -> str:
        shares, nouns = self.shares(self.criterion), self.terms.nouns
        if not self.terms.has_counts:
            choice = self.ranking()
        elif shares["share_good"].max() == 1:
            choice = f"{_have(self.first)} substantial support in all the {nouns}."
        else:
            choice = (
                f"No law has substantial support in all the {nouns}. It goes most often to "
                f"{self.lead(self.criterion)}. Outright rejection is rarest for "
                f"{self.lead(self.criterion, 'not_poor')}."
            )
        said = (self.size(), self.by_sex(), self.gompertz(), self.fit(), self.ages())
        return " ".join(filter(None, (choice, self.outright(), *said)))

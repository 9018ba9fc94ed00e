"""Christopher's conclusions on mixtures of Gompertz laws, and on Irish mortality over time."""

from collections.abc import Iterator
from math import expm1, sqrt

import pandas as pd

from mortflow.replication import christopher2022_design as design
from mortflow.replication.claim import Claim, Judgement
from mortflow.studies.heterogeneous_gompertz import settings as heterogeneous_gompertz
from mortflow.studies.trends import settings as trends
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.wording import capital, count, number, percent

_PAPER = "christopher2022"
_WELL = (
    "The test is that they remove three quarters of the squared error that one Gompertz law leaves."
)
CLAIMS = {
    "sweden": Claim(
        _PAPER, "Four Gompertz subpopulations describe Swedish mortality in 2007 well.", _WELL
    ),
    "avraam": Claim(
        _PAPER,
        "A fresh fit to the Swedish rates finds much the same four subpopulations as Avraam and "
        "others did.",
        "Two count as the same if they share over half of their deaths, age by age.",
    ),
    "ireland": Claim(
        _PAPER,
        "Four Gompertz subpopulations describe the mortality of Irish males in 2016 well.",
        _WELL,
    ),
    "four": Claim(_PAPER, "For Irish males, BIC prefers four subpopulations to three."),
    "insured": Claim(
        _PAPER,
        "One Gompertz law is enough for an insurer's policyholders.",
        obstacle="The insurer's tables are private.",
    ),
    "dated": Claim(
        _PAPER,
        "The model of 2016 does not carry over to earlier years: the further back, the worse it "
        "fits.",
        "The test is that BIC falls with every decade from 1955 to 2015.",
    ),
    "brass": Claim(
        _PAPER,
        "Irish mortality follows a simple trend: from one year to the next, Brass's β is close "
        "to one and his α negative, on average.",
        "We take close to mean that β averages within 0.01 of one.",
    ),
}
_DECADES = list(range(1955, 2016, 10))


def judgements(run: Run) -> Iterator[Judgement]:
    for results in run.studies(heterogeneous_gompertz.Settings):
        if country := design.country_fitted(results):
            yield from _mixtures(results, country)
    for over_time in run.studies(trends.Settings):
        if not design.is_ireland(over_time.dataset()):
            continue
        if design.scores_the_fixed_model(over_time):
            bic = design.irish(over_time, "fixed_scores")["bic"].reindex(_DECADES)
            if bic.notna().all():
                yield _dated(bic)
        if (steps := design.brass_steps(over_time)) is not None:
            yield _brass(steps)


def _mixtures(
    results: Results[heterogeneous_gompertz.Settings], country: str
) -> Iterator[Judgement]:
    fits = design.as_the_thesis_fits(results.table("fits"), country).set_index("groups")
    if 4 not in fits.index:
        return
    if 1 in fits.index:
        rss = fits["rss"]
        removed, miss = 1 - rss.loc[4] / rss.loc[1], expm1(sqrt(rss.loc[4] / fits["ages"].loc[4]))
        yield CLAIMS[country].judge(
            removed >= 0.75,
            f"They remove {percent(removed)} of the squared error in ln m that one law leaves, "
            f"and miss the rates by {percent(miss)} in root mean square.",
            "A good fit does not show that the subpopulations exist.",
        )
    if country == "sweden":
        groups = design.as_the_thesis_fits(results.table("subpopulations"), country)
        yield _avraam(groups[groups["groups"] == 4])
    elif 3 in fits.index:
        yield _four(fits["bic"], results.dataset().about.graduated)


def _avraam(groups: pd.DataFrame) -> Judgement:
    found = design.counterparts(design.published_mixture("sweden2007_avraam_4"), groups)
    met = len(set(found) - {None})
    ours = f"Our best fit of four has {count(met, 'subpopulation')} in common with theirs."
    return CLAIMS["avraam"].judge(met == len(found), ours)


def _four(bic: "pd.Series[float]", graduated: bool) -> Judgement:
    notes, best = [], int(bic.index[int(bic.argmin())])
    if best > 4:
        lower = capital(count(best, "subpopulation"))
        notes.append(
            f"{lower}, which the thesis does not try, give {number(bic.min(), '.1f')}, so four is "
            "not shown to be the right number."
        )
    if graduated:
        notes.append("The table is graduated, and BIC presumes independent errors.")
    three, four = bic.loc[3], bic.loc[4]
    ours = f"BIC is {number(four, '.1f')} with four and {number(three, '.1f')} with three."
    return CLAIMS["four"].judge(four < three, ours, " ".join(notes))


def _dated(bic: "pd.Series[float]") -> Judgement:
    falls = int((bic.diff() < 0).sum())
    return CLAIMS["dated"].judge(
        falls == len(bic) - 1,
        f"BIC goes from {number(bic.iloc[0], '.1f')} in 1955 to {number(bic.iloc[-1], '.1f')} in "
        f"2015, and falls in {falls} of the {len(bic) - 1} decades.",
    )


def _brass(steps: pd.DataFrame) -> Judgement:
    alpha, beta = steps["alpha"].mean(), steps["beta"].mean()
    return CLAIMS["brass"].judge(
        abs(beta - 1) <= 0.01 and alpha < 0,
        f"From 1950 to 2017, β averages {number(beta, '.3f')} and α {number(alpha, '.3f')}.",
        f"Single years stray: β runs from {number(steps['beta'].min(), '.2f')} to "
        f"{number(steps['beta'].max(), '.2f')}.",
    )

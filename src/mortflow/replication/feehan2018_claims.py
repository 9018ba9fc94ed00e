"""Feehan's conclusions, judged with each survivor counted once."""

from collections.abc import Callable, Iterator
from math import sqrt

import pandas as pd

from mortflow.laws.names import title
from mortflow.replication.claim import Claim, Judgement
from mortflow.replication.feehan2018_design import AGES, has_his_cohorts, has_his_laws
from mortflow.studies.deceleration import settings as deceleration
from mortflow.studies.model_selection import settings as model_selection
from mortflow.studies.model_selection.near_ties import near_the_lead
from mortflow.tables.dataset import Dataset
from mortflow.tables.populations import population_name
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.wording import listing, number, percent, span

_PAPER = "feehan2018"
CLAIMS = {
    "slowing": Claim(
        _PAPER,
        "The rise in death rates tends to slow at the oldest ages.",
        "The test is that most cohorts bend that way, and far more do so significantly than chance "
        "would give.",
    ),
    "bending": Claim(
        _PAPER,
        "Laws that let the rise slow fit better than Gompertz's and Makeham's.",
        "The test is that Beard beats Gompertz in most cohorts, and each such law of three or four "
        "parameters is rejected (ΔAIC over 10) less often than either of the two.",
    ),
    "leader": Claim(
        _PAPER,
        "Log-Quadratic is the law that most often has substantial support (ΔAIC of 2 or less).",
    ),
    "supported": Claim(
        _PAPER, "Log-Quadratic has substantial support in over three quarters of cohorts."
    ),
    "seldom_rejected": Claim(
        _PAPER, "Log-Quadratic is rejected (ΔAIC over 10) in under a tenth of cohorts."
    ),
    "flexible": Claim(
        _PAPER,
        "Perks, logistic and Lynch-Brown each have substantial support in under half of cohorts, "
        "and are rejected in under a tenth.",
    ),
    "bic": Claim(
        _PAPER,
        "By BIC Kannisto leads, with substantial support in about three quarters of cohorts.",
        "We take that to mean 65% to 85%.",
    ),
    "spread": Claim(
        _PAPER,
        "In females, the interquartile range of ΔAIC is 15 for Kannisto and only 2 for Perks.",
        "The test is that each range is within a quarter of the published one.",
    ),
    "no_law": Claim(
        _PAPER,
        "No law fits every cohort.",
        "The test is that each law lacks substantial support in at least a tenth of cohorts.",
    ),
    "countries": Claim(
        _PAPER,
        "Fit depends on the country: Gompertz is mostly rejected in France and Italy, seldom in "
        "Denmark, and in under half of Swedish and Dutch cohorts.",
        "We take seldom to mean under a tenth.",
    ),
    "sexes": Claim(_PAPER, "Gompertz, Makeham and Kannisto fit males better than females."),
    "weibull": Claim(
        _PAPER,
        "Weibull fits badly throughout.",
        "The test is that Weibull is rejected in over nine tenths of cohorts.",
    ),
}

_SUPPORTED, _REJECTED = 2, 10
_LEVEL = 0.05
_FLEXIBLE = ["perks", "logistic", "lynch_brown"]
_BENDING = ["beard", "log_quadratic", *_FLEXIBLE]

Outcome = tuple[bool, str]


def judgements(run: Run) -> Iterator[Judgement]:
    for slowing in run.studies(deceleration.Settings):
        if slowing.settings.ages == AGES and _is_his(slowing.dataset()):
            yield _slowing(slowing.table("tests"))
    for results in run.studies(model_selection.Settings):
        if has_his_laws(results.settings) and _is_his(results.dataset()):
            yield from _rankings(results)


def _is_his(dataset: Dataset) -> bool:
    table = dataset.table
    return "alive" in table and not dataset.about.simulated and has_his_cohorts(table)


def _slowing(tests: pd.DataFrame) -> Judgement:
    cohorts = len(tests)
    bent = (tests["likelihood_ratio"] > 0).sum()
    alone = (tests["dispersed_p_value"] <= _LEVEL).sum()
    shown = (tests["dispersed_adjusted_p_value"] <= _LEVEL).sum()
    by_chance = cohorts * _LEVEL + 4 * sqrt(cohorts * _LEVEL * (1 - _LEVEL))
    ours = (
        f"The fitted curve bends that way in {bent} of {cohorts} cohorts. Allowing for dispersion, "
        f"the bend is significant at 5% in {alone}, and in {shown} at a false discovery rate of 5%."
    )
    note = ""
    if shown < cohorts / 2:
        note = "Once the number of tests is allowed for, it is shown in under half of cohorts."
    return CLAIMS["slowing"].judge(bent > cohorts / 2 and alone > by_chance, ours, note)


def _rankings(results: Results[model_selection.Settings]) -> Iterator[Judgement]:
    fits, variants = results.table("fits"), results.table("variants")
    if results.settings.count_survivors_twice:
        once, twice = variants[variants["variant"] == "survivors_once"], fits
    else:
        once, twice = fits, variants[variants["variant"] == "survivors_twice"]
    for name, test in _TESTS.items():
        criterion = "delta_bic" if name == "bic" else "delta_aic"
        holds, ours = test(_by_cohort(once, criterion))
        readings = {"With survivors counted twice, as in the paper,": _by_cohort(twice, criterion)}
        if criterion == "delta_aic" and "delta_qaic" in once:
            readings["Allowing for dispersion (QAIC),"] = _by_cohort(once, "delta_qaic")
        notes = [_other_reading(lead, test(other), holds) for lead, other in readings.items()]
        if name == "weibull":
            notes.append(_from_birth(variants[variants["variant"] == "weibull_from_birth"]))
        yield CLAIMS[name].judge(holds, ours, " ".join(filter(None, notes)))


def _by_cohort(fits: pd.DataFrame, criterion: str) -> pd.DataFrame:
    """The distance from the best law, with a row for each cohort and a column for each law."""
    return fits.pivot(index=["population", "sex", "cohort"], columns="law", values=criterion)


def _other_reading(reading: str, outcome: Outcome, holds: bool) -> str:
    """Another way of counting is left out only when the claim holds both ways."""
    if outcome[0] and holds:
        return ""
    return f"{reading} it {'holds' if outcome[0] else 'does not hold'}. ({outcome[1]})"


def _from_birth(fits: pd.DataFrame) -> str:
    if fits.empty:
        return ""
    share = _good(_by_cohort(fits, "delta_aic"))["weibull"]
    return (
        "The paper measures age from 79. With age from birth, Weibull has substantial support in "
        f"{percent(share)} of cohorts."
    )


def _good(distances: pd.DataFrame) -> "pd.Series[float]":
    return (distances <= _SUPPORTED).mean()


def _poor(distances: pd.DataFrame) -> "pd.Series[float]":
    return (distances > _REJECTED).mean()


def _shares(shares: "pd.Series[float]", name: Callable[[str], str] = title) -> str:
    return listing(f"{percent(share)} for {name(str(key))}" for key, share in shares.items())


def _bending(distances: pd.DataFrame) -> Outcome:
    beats, poor = (distances["beard"] < distances["gompertz"]).mean(), _poor(distances)
    straight = poor[["gompertz", "makeham"]]
    return bool(beats > 0.5 and poor[_BENDING].max() < straight.min()), (
        f"Beard beats Gompertz in {percent(beats)} of cohorts. The share rejected is "
        f"{_shares(straight)}, and at most {percent(poor[_BENDING].max())} for the five that bend "
        "and have three or four parameters."
    )


def _leader(distances: pd.DataFrame) -> Outcome:
    good = _good(distances)
    rival = str(good.drop("log_quadratic").idxmax())
    pair = good.loc[["log_quadratic", rival]]
    near = near_the_lead((distances[pair.index] <= _SUPPORTED).astype(float))
    doubt = ", a gap that chance could explain" if len(near) > 1 else ""
    return bool(pair.iloc[0] > pair.iloc[1]), f"The share of cohorts is {_shares(pair)}{doubt}."


def _supported(distances: pd.DataFrame) -> Outcome:
    share = _good(distances)["log_quadratic"]
    return bool(share > 0.75), f"It has that support in {percent(share)} of cohorts."


def _seldom_rejected(distances: pd.DataFrame) -> Outcome:
    share = _poor(distances)["log_quadratic"]
    return bool(share < 0.1), f"It is rejected in {percent(share)} of cohorts."


def _flexible(distances: pd.DataFrame) -> Outcome:
    good, poor = _good(distances)[_FLEXIBLE], _poor(distances)[_FLEXIBLE]
    return bool(good.max() < 0.5 and poor.max() < 0.1), (
        f"The share supported is {_shares(good)}, and the share rejected {span(poor, '.0%')}."
    )


def _bic(distances: pd.DataFrame) -> Outcome:
    good = _good(distances)
    pair = good.loc[["kannisto", str(good.drop("kannisto").idxmax())]]
    holds = pair.iloc[0] > pair.iloc[1] and 0.65 <= pair.iloc[0] <= 0.85
    return bool(holds), f"The share supported is {_shares(pair)}, the best of the others."


def _spread(distances: pd.DataFrame) -> Outcome:
    females = distances[distances.index.get_level_values("sex") == "female"]
    ranges = females.quantile(0.75) - females.quantile(0.25)
    kannisto, perks = ranges["kannisto"], ranges["perks"]
    return bool(max(abs(kannisto / 15 - 1), abs(perks / 2 - 1)) <= 0.25), (
        f"The ranges are {number(kannisto, '.1f')} and {number(perks, '.1f')}."
    )


def _no_law(distances: pd.DataFrame) -> Outcome:
    best = _good(distances).nlargest(1)
    return bool(best.iloc[0] <= 0.9), f"The highest share of cohorts supported is {_shares(best)}."


def _countries(distances: pd.DataFrame) -> Outcome:
    poor = (distances["gompertz"] > _REJECTED).astype(float).groupby("population").mean()
    mostly, between = ["FRATNP", "ITA"], ["SWE", "NLD"]
    holds = poor[mostly].min() > 0.5 > poor[between].max() and poor["DNK"] < 0.1
    shown = _shares(poor[[*mostly, "DNK", *between]], population_name)
    return bool(holds), f"The share rejected is {shown}."


def _sexes(distances: pd.DataFrame) -> Outcome:
    good = (distances[["gompertz", "makeham", "kannisto"]] <= _SUPPORTED).groupby("sex").mean().T
    males, females = (listing(map(percent, good[sex])) for sex in ("male", "female"))
    return bool((good["male"] > good["female"]).all()), (
        f"They have substantial support in {males} of male cohorts, and {females} of female ones."
    )


def _weibull(distances: pd.DataFrame) -> Outcome:
    share = _poor(distances)["weibull"]
    return bool(share > 0.9), f"It is rejected in {percent(share)} of cohorts."


_TESTS: dict[str, Callable[[pd.DataFrame], Outcome]] = {
    "bending": _bending,
    "leader": _leader,
    "supported": _supported,
    "seldom_rejected": _seldom_rejected,
    "flexible": _flexible,
    "bic": _bic,
    "spread": _spread,
    "no_law": _no_law,
    "countries": _countries,
    "sexes": _sexes,
    "weibull": _weibull,
}

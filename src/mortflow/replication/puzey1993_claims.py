"""Puzey's conclusions on the estimators of q, from simulations and large-sample limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.replication.claim import Claim, Judgement
from mortflow.replication.puzey1993 import has_his_design
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.tables.run import Run
from mortflow.wording import listing, number, percent, span

_PAPER = "puzey1993"
_UNBIASED = (
    "An estimator counts as unbiased if its large-sample bias is under a tenth of a standard "
    "error, and its simulated mean within four Monte Carlo errors of the true q."
)
_ON_AVERAGE = "It is judged by the mean size of the large-sample bias over the thesis's laws."
CLAIMS = {
    "conventional": Claim(
        _PAPER,
        "The conventional actuarial estimator is sound, contrary to Hoem: with the right law it "
        "is unbiased, and agrees with the method of moments.",
        _UNBIASED,
    ),
    "hoem": Claim(_PAPER, "Hoem's own estimator is too low even with the right law."),
    "theory": Claim(
        _PAPER, "With the right law, the estimators of the general theory are unbiased.", _UNBIASED
    ),
    "robust": Claim(
        _PAPER,
        "A wrong law harms the log, maximum-likelihood and time-count estimators less than the "
        "conventional and implication-B ones.",
        _ON_AVERAGE,
    ),
    "constant_force": Claim(
        _PAPER,
        "Maximum likelihood with a constant force does better than the traditional estimator, "
        "which assumes Balducci's law.",
        _ON_AVERAGE,
    ),
    "time_count": Claim(
        _PAPER,
        "The time-count estimator with a Gompertz law (c = 1.1) does better than maximum "
        "likelihood with a constant force.",
        _ON_AVERAGE,
    ),
    "no_law": Claim(
        _PAPER,
        "With 20,000 lives little is lost by assuming no shape: the product-limit and the "
        "two-parameter estimators are almost unbiased and almost as precise.",
        "The test is that their large-sample bias is under a tenth of a standard error, and their "
        "spread within 5% of that of maximum likelihood with the right law.",
    ),
}
_ROBUST, _SENSITIVE = ["log", "ml", "time_count"], ["conventional", "implication_b"]
_THEORY = [*_ROBUST, *_SENSITIVE, "n_minus2", "n_2", "n_3"]
_FREE = ["product_limit", "ml2_hyperbolic", "ml2_gompertz"]
_ASSUMPTIONS = ["b=2", "b=1", "b=0", "b=-1", "c=1.1"]
_POPULATIONS = [*_ASSUMPTIONS, "c=1.05"]
_METHOD = ["population", "estimator", "assumption"]
_NEGLIGIBLE, _STANDARD_ERRORS = 0.1, 4


def judgements(run: Run) -> Iterator[Judgement]:
    for results in run.studies(Settings):
        settings = results.settings
        if not (
            has_his_design(settings)
            and {*_THEORY, *_FREE, "hoem", "moments"} <= set(settings.estimators)
            and set(_POPULATIONS) <= set(settings.populations)
            and set(_ASSUMPTIONS) <= set(settings.assumptions)
        ):
            continue
        simulated = results.table("performance")
        simulated = simulated[simulated["lives"] == settings.sizes()[0]]
        table = results.table("limits")[[*_METHOD, "bias", "std_error"]].merge(
            simulated[[*_METHOD, "bias", "bias_std_error", "sd"]],
            on=_METHOD,
            suffixes=("", "_simulated"),
        )
        his = table["assumption"].isin(_ASSUMPTIONS) | table["estimator"].isin(_FREE)
        table = table[his & table["population"].isin(_POPULATIONS)]
        right = table["population"] == table["assumption"]
        yield from _with_the_right_law(table[right])
        yield _robust(table[~right])
        yield from _best_single_choice(table)
        yield _no_law(_of(table, *_FREE), _of(table[right], "ml"))


def _of(table: pd.DataFrame, *estimators: str) -> pd.DataFrame:
    return table[table["estimator"].isin(estimators)]


def _rounded_up(bound: float, decimals: int) -> str:
    return number(np.ceil(bound * 10**decimals) / 10**decimals, f".{decimals}f")


def _unbiased(rows: pd.DataFrame) -> tuple[bool, str]:
    limit = (rows["bias"] / rows["std_error"]).abs().max(skipna=False)
    simulated = (rows["bias_simulated"] / rows["bias_std_error"]).abs().max(skipna=False)
    return bool(limit < _NEGLIGIBLE and simulated <= _STANDARD_ERRORS), (
        f"The large-sample bias is at most {_rounded_up(limit, 2)} standard errors, and the "
        f"simulated means are within {_rounded_up(simulated, 1)} Monte Carlo errors of the true q."
    )


def _with_the_right_law(rows: pd.DataFrame) -> Iterator[Judgement]:
    conventional, moments = (
        _of(rows, name).set_index("population") for name in ("conventional", "moments")
    )
    unbiased, ours = _unbiased(conventional)
    gap = (conventional["bias_simulated"] - moments["bias_simulated"]).abs().max()
    yield CLAIMS["conventional"].judge(
        unbiased and gap < _NEGLIGIBLE * conventional["sd"].min(),
        f"{ours} They are within {_rounded_up(gap, 5)} of those of the method of moments.",
    )
    hoem = _of(rows, "hoem")
    errors = hoem["bias_simulated"] / hoem["bias_std_error"]
    yield CLAIMS["hoem"].judge(
        (errors < -_STANDARD_ERRORS).all(),
        f"With a true q of 0.2 its simulated bias is {span(hoem['bias_simulated'], '.4f')}, which "
        f"is {span(errors.abs(), '.0f')} Monte Carlo errors.",
    )
    yield CLAIMS["theory"].judge(
        *_unbiased(_of(rows, *_THEORY)), "This covers the eight that the thesis simulates."
    )


def _robust(wrong: pd.DataFrame) -> Judgement:
    size = wrong["bias"].abs().groupby(wrong["estimator"])
    mean, worst = size.mean(), size.max()
    first, second = (
        listing(number(mean[name], ".5f") for name in names) for names in (_ROBUST, _SENSITIVE)
    )
    note = ""
    if worst[_ROBUST].max() > worst[_SENSITIVE].max():
        note = (
            f"The worst case goes the other way: {number(worst[_ROBUST].max(), '.4f')} among the "
            f"first three, and {number(worst[_SENSITIVE].max(), '.4f')} among the other two."
        )
    return CLAIMS["robust"].judge(
        mean[_ROBUST].max() < mean[_SENSITIVE].min(),
        f"With a wrong law their mean bias is {first}, against {second}.",
        note,
    )


def _best_single_choice(table: pd.DataFrame) -> Iterator[Judgement]:
    mean = table["bias"].abs().groupby([table["estimator"], table["assumption"]]).mean().to_dict()
    pairs = {
        "constant_force": (mean["ml", "b=0"], mean["conventional", "b=-1"]),
        "time_count": (mean["time_count", "c=1.1"], mean["ml", "b=0"]),
    }
    for name, (better, worse) in pairs.items():
        note = ""
        if abs(better - worse) < _NEGLIGIBLE * table["std_error"].min():
            note = "The gap is under a tenth of one estimate's standard error."
        ours = f"The mean bias is {number(better, '.5f')} against {number(worse, '.5f')}."
        yield CLAIMS[name].judge(better < worse, ours, note)


def _no_law(free: pd.DataFrame, right: pd.DataFrame) -> Judgement:
    bias = (free["bias"] / free["std_error"]).abs().max()
    wider = (free["sd"] / free["population"].map(right.set_index("population")["sd"])).max() - 1
    return CLAIMS["no_law"].judge(
        bias < _NEGLIGIBLE and wider <= 0.05,
        f"Their large-sample bias is at most {_rounded_up(bias, 2)} standard errors, and their "
        f"spread at most {percent(wider, 1)} wider.",
    )

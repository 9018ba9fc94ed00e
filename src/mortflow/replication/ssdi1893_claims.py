"""The conclusions of the thesis on the 1893 cohort, from histories of the cohort's own size."""

from collections.abc import Iterator

import pandas as pd

from mortflow.replication.claim import Claim, Judgement
from mortflow.replication.ssdi1893 import FEWEST_HISTORIES, ThesisModel, thesis_models
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.tables.run import Run
from mortflow.wording import number, percent

_PAPER = "ssdi1893"
CLAIMS = {
    "alike": Claim(
        _PAPER,
        "The K-model and the G-model predict much the same q at ages 80 to 105.",
        "The test is that they are under half as far from each other as either is from the truth.",
    ),
    "fitted": Claim(
        _PAPER, "At the fitted ages, 80 to 99, each model is on average within 2% of the true q."
    ),
    "beyond": Claim(
        _PAPER,
        "Carried on to ages 100 to 105, each is off by 5% to 6%.",
        "It is judged to the nearest per cent.",
    ),
    "too_low": Claim(_PAPER, "Both models put q too low at every age from 100 to 105."),
    "precision": Claim(
        _PAPER,
        "The two are equally precise at the fitted ages, and the G-model is more precise beyond.",
        "Standard deviations within 15% of each other count as equal.",
    ),
    "kappa": Claim(
        _PAPER,
        "The K-model's κ varies widely from sample to sample, and need not be near one.",
        "The test is that the middle 95% of estimates span over 0.25, and reach that far from one.",
    ),
}
_RADIX = 601_059
_FITTED, _BEYOND = list(range(80, 100)), list(range(100, 106))
_EQUAL_SD = 0.15


def judgements(run: Run) -> Iterator[Judgement]:
    for results in run.studies(Settings):
        models = dict(thesis_models(results))
        if set(models) != {"K", "G"} or results.settings.histories < FEWEST_HISTORIES:
            continue
        k, g = (_by_age(models[name]) for name in "KG")
        if set(_FITTED + _BEYOND) <= set(k.index):
            yield from _predictions(k.loc[_FITTED + _BEYOND], g.loc[_FITTED + _BEYOND])
            yield _kappa(models["K"].parameters)


def _by_age(model: ThesisModel) -> pd.DataFrame:
    return model.by_age[model.by_age["radix"] == _RADIX].set_index("age")


def _predictions(k: pd.DataFrame, g: pd.DataFrame) -> Iterator[Judgement]:
    errors = pd.DataFrame({"K": k["mean"] / k["true_q"] - 1, "G": g["mean"] / g["true_q"] - 1})
    apart, off = (errors["K"] - errors["G"]).abs().mean(), errors.abs().mean()
    yield CLAIMS["alike"].judge(
        apart < off.min() / 2,
        f"Their mean predictions are on average {percent(apart, 1)} of q apart. {_off_by(off)}",
    )
    fitted, beyond = (errors.loc[ages].abs().mean() for ages in (_FITTED, _BEYOND))
    yield CLAIMS["fitted"].judge(fitted.max() < 0.02, _off_by(fitted))
    yield CLAIMS["beyond"].judge(beyond.between(0.045, 0.065).all(), _off_by(beyond))
    low = (errors.loc[_BEYOND] < 0).sum()
    yield CLAIMS["too_low"].judge(
        (low == len(_BEYOND)).all(),
        f"The K-model is too low at {low['K']} of the 6 ages, and the G-model at {low['G']}.",
    )
    within, past = (
        k["sd"].loc[ages].mean() / g["sd"].loc[ages].mean() for ages in (_FITTED, _BEYOND)
    )
    yield CLAIMS["precision"].judge(
        abs(within - 1) <= _EQUAL_SD < past - 1,
        f"The K-model's standard deviation is {number(within, '.2f')} times the G-model's at 80 "
        f"to 99, and {number(past, '.2f')} times at 100 to 105.",
    )


def _off_by(errors: "pd.Series[float]") -> str:
    k, g = percent(errors["K"], 1), percent(errors["G"], 1)
    return f"The K-model is off by {k} and the G-model by {g}."


def _kappa(parameters: pd.DataFrame) -> Judgement:
    kappa = parameters[(parameters["radix"] == _RADIX) & (parameters["parameter"] == "kappa")]
    lower, upper = kappa["lower"].iloc[0], kappa["upper"].iloc[0]
    return CLAIMS["kappa"].judge(
        upper - lower > 0.25 and max(1 - lower, upper - 1) > 0.25,
        f"The middle 95% of estimates run from {number(lower, '.2f')} to {number(upper, '.2f')}.",
    )

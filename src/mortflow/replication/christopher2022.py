"""Christopher (2022): mixtures for Sweden and Ireland, insured lives, and Ireland by year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.fitting.mixture_tables import log_residuals, rates_to_fit
from mortflow.fitting.mixtures import squares_bic
from mortflow.laws import integration
from mortflow.laws.mixtures import mixture
from mortflow.lifetables.gompertz import curtate_expectation_of_line
from mortflow.replication.entry import Entry, Printed
from mortflow.replication.published import printed
from mortflow.studies.heterogeneous_gompertz import settings as heterogeneous_gompertz
from mortflow.studies.trends import settings as trends
from mortflow.tables.dataset import Dataset
from mortflow.tables.published import read_published
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.tables.schedules import Key, keys_of, rows_of

_MIXTURES = "christopher2022-heterogeneous"
_AGES = Bounds(0, 102)
_SWEDEN = {"population": "SWE", "sex": "total", "year": 2007}
_IRISH_MALES = {"population": "Ireland", "sex": "male", "year": 2016}
_FIXED = "ireland2016_males_4"
_BRASS = {
    name: Printed(
        "christopher2022", "Section 10.2", f"mean of Brass's {name}, Ireland 1950-2017", text
    )
    for name, text in (("alpha", "-0.0159"), ("beta", "1.0013"))
}

_BIC_TOLERANCE, _RSS_TOLERANCE, _PARAMETER_TOLERANCE = 0.05, 1e-3, 0.01
# Our table is rebuilt from rates rounded to five decimals, which is good to 0.01 years.
_EXPECTANCY_TOLERANCE = 0.01 + 0.005


def entries(run: Run) -> Iterator[Entry]:
    yield from _insured()
    for results in run.studies(heterogeneous_gompertz.Settings):
        yield from _mixtures(results)
    for over_time in run.studies(trends.Settings):
        if _holds(over_time.dataset(), "hmd", {"population": "IRL", "sex": "total", "year": 2015}):
            yield from _ireland(over_time)


def published_mixture(fit: str) -> Array:
    """(rho_1, m0_1, beta_1, ...) of one of the printed fits."""
    rows = [row for row in read_published(_MIXTURES) if row["fit"] == fit]
    return np.array([float(row[name]) for row in rows for name in ("rho", "m0", "beta")])


def score(parameters: Array, mx: Array) -> dict[str, float]:
    """The `rss` and `bic` of a discrete mixture, on rates at ages 0, 1, 2, ..."""
    law = mixture(len(parameters) // 3)
    residuals = log_residuals(mx, integration.mx(law, parameters, np.arange(len(mx))))
    rss = float(np.nansum(residuals**2))
    return {"rss": rss, "bic": float(squares_bic(rss, np.isfinite(residuals).sum(), law.size))}


def bic_as_miscomputed(parameters: Array, mx: Array) -> float:
    """The thesis's Table 9: the model uncapped and a year too old, and a negative rate dropped."""
    rho, m0, beta = parameters.reshape(-1, 3).T[:, :, None]
    rate = m0 * np.exp(beta * np.arange(1, len(mx) + 1))
    dying = rate / (1 + rate / 2)
    alive = rho * np.cumprod(1 - dying, axis=1) / (1 - dying)
    whole = (alive * dying).sum(axis=0) / alive.sum(axis=0)
    rss = np.nansum(log_residuals(mx, whole / (1 - whole / 2)) ** 2)
    return float(squares_bic(rss, len(mx), len(parameters) - 1))


def _insured() -> Iterator[Entry]:
    for figure in printed("christopher2022-insured-gompertz"):
        if figure.column == "curtate_e0":
            line = float(figure.row["intercept"]), float(figure.row["slope"])
            note = "From the published line, since the insurer's tables are private."
            yield figure.compare(curtate_expectation_of_line(*line), 0.005, note=note)
        else:
            yield figure.not_replicable("The insurer's tables are private.")


def _holds(dataset: Dataset, publisher: str, key: Key) -> bool:
    """Whether the data are the publisher's, with this schedule in single years from 0 to 102."""
    if publisher not in dataset.about.citations or keys_of(dataset.table) != list(key):
        return False
    return set(range(_AGES.last + 1)) <= set(rows_of(dataset.table, key)["age"])


def _rates(dataset: Dataset, key: Key, ages: Bounds = _AGES, q_as_m: bool = False) -> Array:
    return rates_to_fit(rows_of(dataset.table, key), ages, q_as_m)["mx"].to_numpy(dtype=float)


def _mixtures(results: Results[heterogeneous_gompertz.Settings]) -> Iterator[Entry]:
    dataset, settings = results.dataset(), results.settings
    # The HMD's life tables are smoothed in old age; the thesis uses its raw rates.
    if _holds(dataset, "hmd", _SWEDEN) and "lx" not in dataset.table and not settings.q_as_m:
        key, prefix = _SWEDEN, "sweden"
    elif _holds(dataset, "cso", _IRISH_MALES) and settings.q_as_m:
        key, prefix = _IRISH_MALES, "ireland"
    else:
        return
    fits, groups = (
        rows_of(results.table(name), key).query(
            "model == 'discrete' and objective == 'log_squares'"
        )
        for name in ("fits", "subpopulations")
    )
    mx = _rates(dataset, key, q_as_m=settings.q_as_m)
    for figure in printed(_MIXTURES) if settings.ages == _AGES else ():
        parameters = published_mixture(figure.row["fit"])
        ours = fits[fits["groups"] == len(parameters) // 3]
        if not figure.row["fit"].startswith(prefix) or ours.empty:
            continue
        best, theirs = ours.iloc[0], score(parameters, mx)
        if figure.column not in theirs:
            yield _parameter(
                figure, groups[groups["groups"] == best["groups"]], best["rss"], theirs["rss"]
            )
        elif "avraam" in figure.row["fit"]:
            longer = score(parameters, _rates(dataset, key, Bounds(0, 109)))
            cause = "Avraam and others had an older vintage of the data; these are ages 0-109."
            yield _criterion(figure, longer, best, cause)
        else:
            cause = "The printed parameters do not give the printed figure; the cause is not known."
            yield _criterion(figure, theirs, best, cause)


def _parameter(figure: Printed, groups: pd.DataFrame, ours: float, theirs: float) -> Entry:
    estimate = groups[figure.column].iloc[int(figure.row["subpopulation"]) - 1]
    reason = (
        f"The published fit is not the least-squares minimum: on ages 0-102 its RSS is "
        f"{theirs:.4f} and ours is {ours:.4f}."
    )
    tolerance = max(_PARAMETER_TOLERANCE * abs(figure.value), figure.rounding)
    return figure.compare(estimate, tolerance, reason=reason if ours < theirs else "")


def _criterion(
    figure: Printed, scores: dict[str, float], best: "pd.Series[float]", cause: str
) -> Entry:
    tolerance = _BIC_TOLERANCE if figure.column == "bic" else _RSS_TOLERANCE * figure.value
    note = (
        "Computed from the published parameters. Our own fit to ages 0-102 gives "
        f"{best[figure.column]:.4f}."
    )
    return figure.compare(scores[figure.column], tolerance, reason=cause, note=note)


def _ireland(results: Results[trends.Settings]) -> Iterator[Entry]:
    dataset, settings = results.dataset(), results.settings

    def irish(name: str) -> pd.DataFrame:
        rows = results.table(name)
        return rows[(rows["population"] == "IRL") & (rows["sex"] == "total")].set_index("year")

    figures = printed("christopher2022-ireland")
    given = [(group.rho, group.m0, group.beta) for group in settings.fixed_model or []]
    parameters = published_mixture(_FIXED)
    if "lx" in dataset.table:
        e0, steps = irish("life_tables").query("age == 0")["ex"], irish("brass")
        for figure in figures:
            if figure.column == "e0_both_sexes" and (year := int(figure.row["year"])) in e0.index:
                yield figure.compare(e0[year], _EXPECTANCY_TOLERANCE)
        if list(steps.index) == list(range(1951, 2018)) and settings.brass_ages == (1, 100):
            reason = "The thesis does not say at which ages it regresses; we use 1-100."
            for name, figure in _BRASS.items():
                yield figure.compare(steps[name].mean(), figure.rounding, reason=reason)
    elif settings.ages == _AGES and np.array_equal(np.ravel(given), parameters):
        bic = irish("fixed_scores")["bic"]
        for figure in figures:
            if figure.column != "e0_both_sexes" and (year := int(figure.row["year"])) in bic.index:
                mx = _rates(dataset, {"population": "IRL", "sex": "total", "year": year})
                yield _fixed_bic(figure, bic[year], bic_as_miscomputed(parameters, mx))


def _fixed_bic(figure: Printed, ours: float, miscomputed: float) -> Entry:
    reason = (
        "The thesis runs the model uncapped over ages 1-103, pairs it with data for ages 0-102 and "
        f"drops one negative rate. Doing the same gives {miscomputed:.3f}."
    )
    explained = abs(miscomputed - figure.value) <= _BIC_TOLERANCE
    return figure.compare(ours, _BIC_TOLERANCE, reason=reason if explained else "")

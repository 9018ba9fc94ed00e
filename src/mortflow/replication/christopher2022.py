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
from mortflow.replication import christopher2022_design as design
from mortflow.replication.christopher2022_design import AGES, published_mixture
from mortflow.replication.entry import Entry, Printed
from mortflow.replication.published import printed
from mortflow.studies.heterogeneous_gompertz import settings as heterogeneous_gompertz
from mortflow.studies.trends import settings as trends
from mortflow.tables.dataset import Dataset
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.tables.schedules import Key, rows_of
from mortflow.wording import number

_BRASS = {
    name: Printed(
        "christopher2022", "Section 10.2", f"mean of Brass's {name}, Ireland 1950-2017", text
    )
    for name, text in (("alpha", "-0.0159"), ("beta", "1.0013"))
}
_AVRAAM_AGES = Bounds(0, 109)
"""Their RSS and BIC agree with each other only on 110 ages."""
_OTHER_DOWNLOAD = (
    "This is on today's rates at ages 0-109. The likely cause is that the HMD has revised them "
    "since 2013; we have not seen the earlier ones."
)

_BIC_TOLERANCE, _RSS_TOLERANCE, _PARAMETER_TOLERANCE = 0.05, 1e-3, 0.01
# Our table is rebuilt from rates rounded to five decimals, which is good to 0.01 years.
_EXPECTANCY_TOLERANCE = 0.01 + 0.005


def entries(run: Run) -> Iterator[Entry]:
    yield from _insured()
    for results in run.studies(heterogeneous_gompertz.Settings):
        yield from _mixtures(results)
    irish = [each for each in run.studies(trends.Settings) if design.is_ireland(each.dataset())]
    for over_time in irish:
        yield from _by_year(over_time)
    yield from _brass(irish)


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


def _rates(dataset: Dataset, key: Key, ages: Bounds = AGES, q_as_m: bool = False) -> Array:
    return rates_to_fit(rows_of(dataset.table, key), ages, q_as_m)["mx"].to_numpy(dtype=float)


def _mixtures(results: Results[heterogeneous_gompertz.Settings]) -> Iterator[Entry]:
    if not (country := design.country_fitted(results)):
        return
    dataset, key = results.dataset(), design.SCHEDULES[country]
    fits, groups = (
        design.as_the_thesis_fits(results.table(name), country)
        for name in ("fits", "subpopulations")
    )
    mx = _rates(dataset, key, q_as_m=results.settings.q_as_m)
    for figure in printed(design.MIXTURES):
        parameters = published_mixture(figure.row["fit"])
        ours = fits[fits["groups"] == len(parameters) // 3]
        if not figure.row["fit"].startswith(country) or ours.empty:
            continue
        best, theirs = ours.iloc[0], score(parameters, mx)
        if figure.column not in theirs:
            reason = _other_fit(figure, best["rss"], theirs["rss"])
            yield _parameter(figure, groups[groups["groups"] == best["groups"]], reason)
        elif "avraam" in figure.row["fit"]:
            longer = score(parameters, _rates(dataset, key, _AVRAAM_AGES))
            yield _criterion(figure, longer, best, _OTHER_DOWNLOAD)
        else:
            cause = "The printed parameters do not give the printed figure; the cause is not known."
            yield _criterion(figure, theirs, best, cause)


def _other_fit(figure: Printed, ours: float, theirs: float) -> str:
    """Why our parameters may differ. Nothing excuses a fit that is worse than the printed one."""
    if ours >= theirs:
        return ""
    sums = f"on ages 0-102 its RSS is {theirs:.4f} and ours is {ours:.4f}."
    if "avraam" in figure.row["fit"]:
        return f"The published fit is to ages 0-109 of an earlier download; {sums}"
    return f"The published fit is not the least-squares minimum: {sums}"


def _parameter(figure: Printed, groups: pd.DataFrame, reason: str) -> Entry:
    paired = design.counterparts(published_mixture(figure.row["fit"]), groups)
    position = paired[int(figure.row["subpopulation"]) - 1]
    tolerance = max(_PARAMETER_TOLERANCE * abs(figure.value), figure.rounding)
    if position is None:
        note = "No subpopulation of ours accounts for the same deaths as this one."
        return figure.compare(np.nan, tolerance, reason=reason, note=note)
    note = "Subpopulations are paired by the deaths that they account for."
    return figure.compare(groups[figure.column].iloc[position], tolerance, reason=reason, note=note)


def _criterion(
    figure: Printed, scores: dict[str, float], best: "pd.Series[float]", cause: str
) -> Entry:
    tolerance = _BIC_TOLERANCE if figure.column == "bic" else _RSS_TOLERANCE * figure.value
    note = (
        "Computed from the published parameters. Our own fit to ages 0-102 gives "
        f"{number(best[figure.column], '.5g')}."
    )
    return figure.compare(scores[figure.column], tolerance, reason=cause, note=note)


def _by_year(results: Results[trends.Settings]) -> Iterator[Entry]:
    dataset, figures = results.dataset(), printed("christopher2022-ireland")
    if not design.is_raw(dataset):
        e0 = design.irish(results, "life_tables").query("age == 0")["ex"]
        for figure in figures:
            if figure.column == "e0_both_sexes" and (year := int(figure.row["year"])) in e0.index:
                yield figure.compare(e0[year], _EXPECTANCY_TOLERANCE)
    elif design.scores_the_fixed_model(results):
        bic = design.irish(results, "fixed_scores")["bic"]
        parameters = published_mixture(design.FIXED_MODEL)
        for figure in figures:
            if figure.column != "e0_both_sexes" and (year := int(figure.row["year"])) in bic.index:
                mx = _rates(dataset, {"population": "IRL", "sex": "total", "year": year})
                yield _fixed_bic(figure, bic[year], bic_as_miscomputed(parameters, mx))


def _brass(studies: list[Results[trends.Settings]]) -> Iterator[Entry]:
    """The thesis's means are those of tables built from raw rates, and not of the HMD's own."""
    means = {
        design.is_raw(results.dataset()): steps[list(_BRASS)].mean()
        for results in studies
        if (steps := design.brass_steps(results)) is not None
    }
    for name, figure in _BRASS.items() if True in means else ():
        ours, reason, note = means[True][name], "", "From life tables built on the HMD's raw rates."
        if False in means:
            smoothed = means[False][name]
            note += f" The HMD's own tables, smoothed in old age, give {number(smoothed, '.5f')}."
            if abs(ours - figure.value) <= abs(smoothed - figure.value):
                reason = "The last digit depends on how the life tables treat the oldest ages."
        yield figure.compare(ours, figure.rounding, reason=reason, note=note)


def _fixed_bic(figure: Printed, ours: float, miscomputed: float) -> Entry:
    reason = (
        "The thesis runs the model uncapped over ages 1-103, pairs it with data for ages 0-102 and "
        f"drops one negative rate. Doing the same gives {miscomputed:.3f}."
    )
    explained = abs(miscomputed - figure.value) <= _BIC_TOLERANCE
    return figure.compare(ours, _BIC_TOLERANCE, reason=reason if explained else "")

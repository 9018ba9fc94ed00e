"""The example by age."""

import numpy as np
import pandas as pd

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import GREY, INK, OBSERVED, REFERENCE, law_look, series_look
from mortflow.laws.names import title
from mortflow.normal import normal_quantile
from mortflow.wording import percent

_AGE = "Age (years)"
_TESTED = ("gompertz", "beard", "makeham", "logistic")
_WIDEST_SLOPE_ERROR = 0.1


def shape(rates: pd.DataFrame, who: str, level: float) -> Drawn:
    figure, (plain, relative) = panels(2, height=3)
    middle, line = rates["age"] + rates["width"] / 2, rates["gompertz"]
    seen = rates["hazard"].where(rates["hazard"].between(0, np.inf, inclusive="neither"))
    error = normal_quantile(level) * rates["hazard_error"]
    plain.plot(middle, seen, label="Observed", **OBSERVED)
    relative.errorbar(middle, seen / line - 1, error / line, elinewidth=0.6, **OBSERVED)
    for law in _TESTED:
        plain.plot(middle, rates[law], label=title(law), **law_look(law).line)
        relative.plot(middle, rates[law] / line - 1, **law_look(law).line)
    plain.set(xlabel=_AGE, ylabel="Hazard (per year)", title="The rise")
    relative.set(xlabel=_AGE, ylabel="Difference from Gompertz", title="The bend")
    low, high = relative.get_ylim()
    relative.set_ylim(max(low, -1), min(high, 1.5))
    if (seen > 0).any():
        log_axis(plain)
    percent_axis(relative)
    for axes in (plain, relative):
        whole_axis(axes)
    legend(figure)
    caption = (
        f"The hazard of {who}, with the laws of the two tests. On the right Gompertz's straight "
        f"line is taken out, and the bars are {percent(level)} intervals, widened by any "
        "dispersion. A slowdown shows as a turn downwards at the highest ages. Laws with the same "
        "fit hide one another, and an age at which none or all died is left out."
    )
    return Drawn("shape", figure, caption)


def ageing(
    rates: pd.DataFrame, fitted: pd.DataFrame, levelling: pd.DataFrame, who: str, level: float
) -> Drawn:
    figure, axes = single(2.9)
    look, local = law_look("logistic"), rates[rates["local_slope_error"] < _WIDEST_SLOPE_ERROR]
    axes.errorbar(
        local["age"] + local["width"] / 2,
        local["local_slope"],
        normal_quantile(level) * local["local_slope_error"],
        elinewidth=0.6,
        label="Slope over five ages",
        **OBSERVED,
    )
    axes.plot(fitted["age"], fitted["ageing_rate"], label="Logistic law", **look.line)
    axes.fill_between(fitted["age"], fitted["lower"], fitted["upper"], **look.band)
    caption = (
        f"The ageing rate of {who}: the slope of the logarithm of the hazard, which is level under "
        f"Gompertz's law. The band holds the {percent(level)} interval at each age, where there is "
        "one. The circles assume no law beyond a straight line through five neighbouring ages, so "
        "neighbours share most of their data."
    )
    onset = levelling[levelling["status"] == "identified"].filter(["onset_age"], axis=0)
    for row in onset.to_dict("records"):
        axes.axvspan(row["lower"], row["upper"], color=GREY, alpha=0.15, linewidth=0)
        axes.axvline(row["estimate"], label="Start of the fall", **REFERENCE)
        caption += " The grey strip is the interval for the age at which the rate starts to fall."
    low, high = axes.get_ylim()
    highest = 4 * np.nanmax([fitted["ageing_rate"].max(), 0.1])
    axes.set(xlabel=_AGE, ylabel="Ageing rate (per year)", ylim=(min(low, 0), min(high, highest)))
    percent_axis(axes)
    whole_axis(axes)
    legend(figure)
    return Drawn("ageing", figure, caption)


def to_closing_age(qx: pd.DataFrame, who: str, level: float) -> Drawn:
    figure, axes = single(3)
    look, seen = series_look(7), qx.dropna(subset="observed_qx")
    # Over groups of unequal width, only the chance per year makes one curve.
    yearly = 1 - (1 - qx.filter(regex="_qx|lower|upper")).pow(1 / qx["width"], axis=0)
    age = qx["age"] + (qx["width"] - 1) / 2
    axes.plot(age, yearly["observed_qx"], label="Observed", **OBSERVED)
    axes.plot(age, yearly["average_qx"], label="Akaike average", color=look.colour)
    axes.fill_between(age, yearly["lower"], yearly["upper"], **look.band)
    for winner in qx["winner"].dropna().unique():
        label = f"{title(winner)}, the back-test's winner"
        axes.plot(age, yearly["winner_qx"], label=label, **law_look(winner).line)
    axes.axvline((seen["age"] + seen["width"]).max() - 0.5, **REFERENCE)
    axes.set(xlabel=_AGE, ylabel="Probability of dying within a year", ylim=(0, 1.02))
    whole_axis(axes)
    legend(figure)
    caption = (
        f"The probability of dying of {who}, averaged over the laws, with its {percent(level)} "
        "interval. To the right of the dashed line no data were fitted: the band there holds only "
        "if one of the laws stays true."
    )
    return Drawn("qx", figure, caption)


def residuals(rates: pd.DataFrame, who: str) -> Drawn:
    figure, axes = single(2.2)
    round_age = (rates["age"] % 5 == 0) & (rates["width"] == 1)
    axes.axhspan(-2, 2, color=GREY, alpha=0.15, linewidth=0)
    axes.vlines(rates["age"], 0, rates["residual"], color=GREY, linewidth=0.6)
    axes.plot(rates["age"], rates["residual"].mask(round_age), label="Other ages", **OBSERVED)
    marked = rates["residual"].where(round_age)
    axes.plot(rates["age"], marked, "s", color=INK, label="Multiples of five")
    axes.set(xlabel=_AGE, ylabel="Standard deviations")
    whole_axis(axes)
    legend(figure)
    caption = (
        f"Deaths of {who} above or below a smooth curve. By chance alone about 19 in 20 would lie "
        "in the band. Heaping would lift the squares above their neighbours."
    )
    return Drawn("residuals", figure, caption)

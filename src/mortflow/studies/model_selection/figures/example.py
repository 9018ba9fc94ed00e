"""Figures of a single cohort."""

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import GREY, PALE, REFERENCE, Options, law_look
from mortflow.laws.names import symbol, title
from mortflow.normal import normal_quantile
from mortflow.studies.model_selection.figures.scales import GUIDES, distance_axis
from mortflow.tables.schedules import in_prose, rows_of
from mortflow.wording import count, percent

_LARGEST_CIRCLE, _SMALLEST_CIRCLE = 70, 1.5


def fits(rates: pd.DataFrame) -> Drawn:
    by_law = list(rates.groupby("law", sort=False))
    figure, grid = panels(
        len(by_law), 3, height=1.75 if len(by_law) > 3 else 2.6, sharex=True, sharey=True
    )
    for axes, (law, rows) in zip(grid, by_law, strict=True):
        age = rows["age"] + rows["width"] / 2
        area = np.maximum(
            _LARGEST_CIRCLE * rows["exposure"] / rows["exposure"].max(), _SMALLEST_CIRCLE
        )
        axes.scatter(age, rows["observed_mx"], s=area, color=PALE, edgecolor=GREY, linewidth=0.6)
        axes.plot(age, rows["fitted_mx"], **law_look(str(law)).line)
        axes.set_title(title(str(law)))
        log_axis(axes)
        whole_axis(axes)
    figure.supxlabel("Age (years)")
    figure.supylabel("Deaths per person-year")
    zeros = " Ages with no deaths cannot be shown." if (rates["deaths"] == 0).any() else ""
    caption = (
        f"Observed death rates (circles) and each fitted law (lines) for "
        f"{in_prose(dict(rates.iloc[0]))}, "
        "on a log scale. A circle's area is proportional to its person-years, so the large ones "
        f"govern the fit.{zeros}"
    )
    return Drawn("fits", figure, caption)


def residuals(rates: pd.DataFrame, criteria: pd.DataFrame) -> Drawn:
    key = dict(rates.iloc[0])
    ranked = rows_of(criteria, key).sort_values("aic_rank", kind="stable")["law"].tolist()
    shown = list(dict.fromkeys([ranked[0], *(["gompertz"] if "gompertz" in ranked else [])]))
    figure, axes = single(2.3)
    axes.axhspan(-2, 2, color=PALE, alpha=0.5, linewidth=0)
    axes.axhline(0, **REFERENCE)
    for law in shown:
        rows = rates[rates["law"] == law]
        look: Options = law_look(law).marked_line | {"linewidth": 0.7}
        axes.plot(rows["age"], rows["residual"], label=title(law), **look)
    axes.set(xlabel="Age (years)", ylabel="Standardised residual")
    whole_axis(axes)
    legend(figure)
    caption = (
        f"Observed minus expected deaths, in binomial standard deviations, for {in_prose(key)} "
        f"under the best law by AIC{' and under Gompertz' if len(shown) > 1 else ''}. If a law "
        "were true, about 19 points in 20 would lie in the grey band, in no pattern."
    )
    return Drawn("residuals", figure, caption)


def profiles(table: pd.DataFrame, level: float) -> Drawn:
    threshold = normal_quantile(level) ** 2 / 2
    curves = list(table.groupby(["law", "parameter"], sort=False))
    figure, grid = panels(len(curves), 4, height=1.1 if len(curves) > 8 else 1.7, sharey=True)
    for axes, ((law, parameter), rows) in zip(grid, curves, strict=True):
        axes.plot(rows["value"], rows["fall"], color=law_look(str(law)).colour)
        axes.axhline(threshold, **REFERENCE)
        axes.set_title(f"{title(str(law))}, {symbol(str(parameter))}", fontsize=7.5, pad=3)
        axes.xaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 4, 5, 10], min_n_ticks=2))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:.5g}".replace("-", "−")))
        axes.tick_params(labelsize=6.5)
    grid[0].set_ylim(0, 1.7 * threshold)
    figure.supxlabel("Value at which the parameter is held")
    figure.supylabel("Fall in log-likelihood")
    caption = (
        f"Profile likelihoods for {in_prose(dict(table.iloc[0]))}: how far the log-likelihood "
        "falls when one parameter is held and the others are refitted. Values under the dashed "
        f"line form the {percent(level)} interval. Laws whose parameters are not identified are "
        "left out."
    )
    return Drawn("profiles", figure, caption)


def downsampling(table: pd.DataFrame) -> Drawn:
    by_law = list(table.groupby("law", sort=False))
    figure, grid = panels(
        len(by_law), 3, height=1.6 if len(by_law) > 3 else 2.4, sharex=True, sharey=True
    )
    for axes, (law, rows) in zip(grid, by_law, strict=True):
        spread = rows.groupby("fraction")["delta_aic"].quantile(np.array([0.1, 0.5, 0.9])).unstack()
        look = law_look(str(law))
        axes.fill_between(spread.index, spread[0.1], spread[0.9], **look.band)
        axes.plot(spread.index, spread[0.5], **look.marked_line)
        axes.set_title(title(str(law)))
        log_axis(axes, "x")
        percent_axis(axes, "x")
        distance_axis(axes, "y", table["delta_aic"].max())
    figure.supxlabel("Share of the cohort kept")
    figure.supylabel("ΔAIC")
    caption = (
        f"ΔAIC when only a random share of {in_prose(dict(table.iloc[0]))} is kept: the median and "
        f"the middle 80% of {count(table['repeat'].max(), 'sample')} at each share. {GUIDES}"
    )
    return Drawn("downsampling", figure, caption)

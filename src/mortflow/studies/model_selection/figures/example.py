"""Figures of a single schedule."""

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import GREY, PALE, REFERENCE, Options, law_look
from mortflow.laws.names import symbol, title
from mortflow.normal import normal_quantile
from mortflow.studies.model_selection.figures.scales import GUIDES, SCALE, distance_axis
from mortflow.studies.terms import Terms
from mortflow.wording import count, listing, percent

_LARGEST_CIRCLE, _SMALLEST_CIRCLE = 70, 1.5
_EVEN_WEIGHT = 0.2
_ROOM = 25
"""With more ages than this, the circles shrink."""


def fits(rates: pd.DataFrame, terms: Terms) -> Drawn:
    by_law = list(rates.groupby("law", sort=False))
    figure, grid = panels(
        len(by_law), 3, height=1.75 if len(by_law) > 3 else 2.6, sharex=True, sharey=True
    )
    seen = rates.loc[rates["observed_mx"] > 0, "observed_mx"]
    for axes, (law, rows) in zip(grid, by_law, strict=True):
        age = rows["age"] + rows["width"] / 2
        weight = rows["exposure"] / rows["exposure"].max() if terms.has_counts else _EVEN_WEIGHT
        area = np.maximum(_LARGEST_CIRCLE * min(_ROOM / len(rows), 1) * weight, _SMALLEST_CIRCLE)
        axes.scatter(age, rows["observed_mx"], s=area, color=PALE, edgecolor=GREY, linewidth=0.6)
        axes.plot(age, rows["fitted_mx"], **law_look(str(law)).line)
        axes.set_title(title(str(law)))
        log_axis(axes)
        whole_axis(axes)
    low, high = grid[0].get_ylim()
    grid[0].set_ylim(max(low, seen.min() / 3), min(high, seen.max() * 3))
    figure.supxlabel("Age (years)")
    figure.supylabel("Deaths per person-year")
    caption = (
        "Observed death rates (circles) and each fitted law (lines) for "
        f"{terms.name(dict(rates.iloc[0]))}, on a log scale."
    )
    if terms.has_counts:
        caption += " A circle's area is proportional to its person-years."
    if len(seen) < len(rates):
        caption += " Ages with no deaths cannot be shown."
    return Drawn("fits", figure, caption)


def residuals(rates: pd.DataFrame, best: str, terms: Terms) -> Drawn:
    shown = list(dict.fromkeys([best, *rates.loc[rates["law"] == "gompertz", "law"]]))
    figure, axes = single(2.3)
    axes.axhline(0, **REFERENCE)
    for law in shown:
        rows = rates[rates["law"] == law]
        look: Options = law_look(law).marked_line | {"linewidth": 0.7}
        axes.plot(rows["age"], rows["residual"], label=title(law), **look)
    whole_axis(axes)
    legend(figure)
    under = f"for {terms.name(dict(rates.iloc[0]))} under {listing(map(title, shown))}"
    if not terms.has_counts:
        axes.set(xlabel="Age (years)", ylabel="Log of observed over fitted rate")
        caption = f"Residuals {under}. Long waves mean that the errors are not independent."
        return Drawn("residuals", figure, caption)
    axes.axhspan(-2, 2, color=PALE, alpha=0.5, linewidth=0, zorder=0)
    axes.set(xlabel="Age (years)", ylabel="Standardised residual")
    caption = (
        f"Observed minus expected deaths, in {terms.distribution} standard deviations, {under}. "
        "If a law were true, about 19 points in 20 would lie in the grey band, in no pattern."
    )
    return Drawn("residuals", figure, caption)


def profiles(table: pd.DataFrame, level: float, dispersion: float, terms: Terms) -> Drawn:
    threshold = normal_quantile(level) ** 2 / 2 * np.fmax(dispersion, 1)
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
        f"Profile likelihoods for {terms.name(dict(table.iloc[0]))}: how far the log-likelihood "
        "falls when one parameter is held and the others are refitted. Values under the dashed "
        f"line form the {percent(level)} interval, widened by any dispersion. Laws whose "
        "parameters are not identified are left out."
    )
    return Drawn("profiles", figure, caption)


def downsampling(table: pd.DataFrame, terms: Terms) -> Drawn:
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
    figure.supxlabel(f"Share of the {terms.kind.unit} kept")
    figure.supylabel("ΔAIC")
    caption = (
        f"ΔAIC when only a random share of {terms.name(dict(table.iloc[0]))} is kept: the median "
        f"and the middle 80% of {count(table['repeat'].max(), 'sample')} at each share. "
        f"{SCALE} {GUIDES}"
    )
    return Drawn("downsampling", figure, caption)

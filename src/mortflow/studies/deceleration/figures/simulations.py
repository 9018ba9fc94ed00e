"""What happened in data simulated to be like the example."""

import numpy as np
import pandas as pd

from mortflow.figures.axes import log_axis, percent_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import INK, REFERENCE, law_look, series_look
from mortflow.laws.names import title
from mortflow.studies.deceleration.power import WANTED_POWER
from mortflow.studies.deceleration.significance import TESTS
from mortflow.studies.terms import Terms

_TEST_NAMES = {"beard": "first test", "logistic": "second test"}
_SIZES = {"lives": "Lives at the first age", "deaths": "Deaths at all the ages"}


def power(table: pd.DataFrame, tests: pd.DataFrame, who: str, repeats: int) -> Drawn:
    unit = Terms.of(tests).kind.unit
    figure, axes = single(2.8)
    for (truth, test), rows in table.groupby(["truth", "test"], sort=False):
        look, share = law_look(str(truth)), rows["simulated_power"]
        label = f"{title(str(truth))} true, {_TEST_NAMES[str(test)]}"
        axes.plot(rows[unit], rows["calculated_power"], **look.line)
        error = 2 * np.sqrt(share * (1 - share) / repeats)
        axes.errorbar(rows[unit], share, error, elinewidth=0.6, label=label, **look.points)
    axes.axhline(WANTED_POWER, **REFERENCE)
    axes.axvline(tests[unit].iloc[0], color=INK, linewidth=0.8, label="These data")
    axes.set(xlabel=_SIZES[unit], ylabel="Power", ylim=(0, 1.03))
    log_axis(axes, "x")
    percent_axis(axes)
    legend(figure)
    caption = (
        f"How often a test finds the slowdown of a law fitted to {who}, with no dispersion. Each "
        f"point is {repeats:,} simulations, give or take two standard errors; the lines join the "
        "calculated values. A law whose fit has no slowdown is not drawn."
    )
    return Drawn("power", figure, caption)


def recovery(table: pd.DataFrame, who: str, repeats: int) -> Drawn:
    truths, laws = (list(table[column].unique()) for column in ("truth", "law"))
    figure, both = panels(2, height=1.2 + 0.25 * len(truths), sharey=True)
    for axes, (criterion, rows) in zip(both, table.groupby("criterion"), strict=True):
        shares = rows.pivot(index="truth", columns="law", values="share").loc[truths, laws]
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for (row, column), share in np.ndenumerate(shares.to_numpy()):
            right = truths[row] == laws[column]
            axes.annotate(
                f"{100 * share:.0f}" if share > 0.005 or right else "",
                (column, row),
                ha="center",
                va="center",
                fontsize=7,
                weight="bold" if right else "normal",
                color="white" if share > 0.6 else INK,
            )
        axes.set_xticks(range(len(laws)), map(title, laws), rotation=40, ha="right")
        axes.set_yticks(range(len(truths)), map(title, truths))
        axes.set_title(f"Picked by {str(criterion).upper()}")
        axes.grid(visible=False)
    both[0].set_ylabel("True law")
    caption = (
        f"The percentage of {repeats:,} samples, each the size of {who} and simulated from the law "
        "of its row, in which a criterion picked the law of each column. Right answers are in bold."
    )
    return Drawn("recovery", figure, caption)


def overstatement(table: pd.DataFrame, tests: pd.DataFrame, who: str, repeats: int) -> Drawn:
    figure, axes = single(2.8)
    test = TESTS[table["test"].iloc[0]]
    for index, (years, rows) in enumerate(table.groupby("years")):
        look, roots = series_look(index), rows.filter(like="ratio") ** 0.5
        label = f"Overstated by {years:g} years"
        axes.plot(rows["share"], roots["median_ratio"], label=label, **look.marked_line)
        spread = (roots["ratio_5th_centile"], roots["ratio_95th_centile"])
        axes.fill_between(rows["share"], *spread, **look.band)
    observed = tests[f"{test.prefix}likelihood_ratio"].iloc[0]
    axes.axhline(np.sqrt(observed), color=INK, linewidth=0.8, label="Observed")
    axes.set(
        xlabel="Share of those recorded at the first age who are younger",
        ylabel="Square root of the likelihood ratio",
    )
    percent_axis(axes, "x")
    legend(figure)
    caption = (
        f"The {_TEST_NAMES[table['test'].iloc[0]]} on samples like {who} that follow "
        f"{title(test.null.name)}'s law, but have some ages overstated: the median and the middle "
        f"90% of {repeats:,} simulations. Where a curve reaches the observed line, that error "
        "alone would give the observed slowdown. The effect fades when the error is very common, "
        "since the survivors are then nearly all alike again."
    )
    return Drawn("overstatement", figure, caption)

"""What the value of an annuity depends on."""

import pandas as pd

from mortflow.figures.figure import Drawn
from mortflow.figures.shown_schedules import of_series
from mortflow.figures.style import INK, PALE, REFERENCE
from mortflow.studies.forecast.figures.layout import FORECAST, by_series
from mortflow.studies.forecast.shown import SOURCE_TITLES
from mortflow.wording import percent


def sources(
    shown: pd.DataFrame, spreads: pd.DataFrame, variants: pd.DataFrame, level: float
) -> Drawn:
    figure, columns = by_series(shown, 2.2)
    order = [source for source in SOURCE_TITLES if source in set(spreads["source"])]
    for row, axes in columns:
        axes.use_sticky_edges = False
        own = of_series(variants, row)
        for _, each in of_series(spreads, row).iterrows():
            place = order.index(each["source"])
            tried = own.loc[own["source"] == each["source"], "annuity_due"]
            colour = PALE if len(tried) else FORECAST
            axes.barh(place, each["high"] - each["low"], 0.5, each["low"], color=colour)
            axes.plot(tried, [place] * len(tried), "|", color=INK, markersize=8)
        axes.axvline(row["annuity_due"], **REFERENCE | {"zorder": 3})
        axes.set_yticks(range(len(order)), [SOURCE_TITLES[source] for source in order])
        axes.set_ylim(len(order) - 0.5, -0.5)
        axes.locator_params(axis="x", nbins=5)
        axes.set_xlabel(f"Annuity-due at {row['cohort_age']:g} in {row['origin'] + 1}")
    caption = (
        "How far each source of doubt moves the annuity from its central value, which is dashed. "
        "A tick is one closing law, or one model that gave a sound forecast. A dark bar is the "
        f"{percent(level)} interval when paths differ by that source alone."
    )
    return Drawn("annuity", figure, caption)

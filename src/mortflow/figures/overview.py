"""The README's figure, drawn from one small table so that the table can stand for it."""

import pandas as pd

from mortflow.figures.axes import log_axis, whole_axis
from mortflow.figures.figure import Drawn, panels
from mortflow.figures.style import OBSERVED, law_look
from mortflow.laws.names import title
from mortflow.wording import number

_CURVES = ("gompertz", "kannisto", "logistic")


def overview_table(fits: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """All that the figure shows of one cohort's comparison of laws."""
    rates = rates[rates["law"].isin(_CURVES)]
    parts = {
        "observed_mx": rates.drop_duplicates("age").assign(law=""),
        "fitted_mx": rates,
        "delta_aic": fits,
    }
    rows = [part.assign(quantity=name, value=part[name]) for name, part in parts.items()]
    return pd.concat(rows, ignore_index=True)[["quantity", "law", "age", "value"]]


def draw_overview(table: pd.DataFrame) -> Drawn:
    figure, (rates, ranking) = panels(2, height=2.7)
    observed, fitted, criteria = (
        table[table["quantity"] == name] for name in ("observed_mx", "fitted_mx", "delta_aic")
    )
    rates.plot(observed["age"], observed["value"], label="Observed", zorder=3, **OBSERVED)
    for law in _CURVES:
        curve = fitted[fitted["law"] == law]
        rates.plot(curve["age"], curve["value"], label=title(law), **law_look(law).line)
    rates.set(title="Death rates", xlabel="Age (years)", ylabel="Deaths per person-year")
    log_axis(rates)
    whole_axis(rates)
    rates.legend()

    criteria = criteria.sort_values("value", kind="stable")
    for place, (law, distance) in enumerate(zip(criteria["law"], criteria["value"], strict=True)):
        ranking.plot(distance, place, markersize=5, clip_on=False, **law_look(law).points)
        ranking.annotate(
            number(distance, ",.0f"),
            (distance, place),
            (7, 0),
            textcoords="offset points",
            va="center",
        )
    ranking.set_xscale("symlog", linthresh=10, linscale=0.6)
    ranking.set_xticks([0, 10, 100, 1000, 10_000], ["0", "10", "100", "1,000", "10,000"])
    ranking.minorticks_off()
    ranking.set_yticks(range(len(criteria)), map(title, criteria["law"]))
    ranking.set(title="The laws, best first", xlabel="AIC above the best law’s")
    ranking.set(xlim=(-2, 20 * criteria["value"].max()), ylim=(len(criteria) - 0.5, -0.5))
    ranking.grid(axis="y", visible=False)
    caption = "Death rates of Americans born in 1893 with three fitted laws, and all laws by AIC"
    return Drawn("overview", figure, caption)

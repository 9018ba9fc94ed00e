"""Each schedule's best law, with the checks that say how far to trust it."""

from collections.abc import Mapping

import pandas as pd

from mortflow.fitting.comparable import extents
from mortflow.fitting.comparison import SUBSTANTIAL_SUPPORT
from mortflow.fitting.dispersion import HIGH_DISPERSION
from mortflow.laws.law import Law
from mortflow.tables.schedules import keys_of, label
from mortflow.wording import count, listing, span

BEST = "best_of_each"
"""In a table by law, the row for whichever law is best in each schedule."""
MANY_SCHEDULES = 5
"""With fewer, shares of the schedules mean little."""
FEW_DEATHS = 100
"""With fewer, the criteria choose the simplest law almost whatever the truth."""


def deciding(fits: pd.DataFrame) -> "pd.Series[float]":
    """The distance by which laws are judged: ΔQAIC, or ΔAIC for rates, which have no dispersion."""
    return fits["delta_qaic"].fillna(fits["delta_aic"])


def winners(
    rows: pd.DataFrame, fits: pd.DataFrame, goodness: pd.DataFrame, laws: Mapping[str, Law]
) -> pd.DataFrame:
    """A row per schedule. Of laws that tie, the first named is the best."""
    keys, fits = keys_of(fits), fits.assign(distance=deciding(fits))

    def best_by(column: str) -> pd.DataFrame:
        return fits.sort_values(column, kind="stable").drop_duplicates(keys).set_index(keys)

    best = best_by("distance")
    supported = fits.assign(near=fits["distance"] <= SUBSTANTIAL_SUPPORT).groupby(keys)["near"]
    table = best[["objective", "dispersion", "law", "status"]].assign(
        laws_supported=supported.sum(),
        best_by_aic=best_by("delta_aic")["law"],
        best_by_bic=best_by("delta_bic")["law"],
        age_groups=rows.groupby(keys).size(),
        most_parameters=max(law.size for law in laws.values()),
    )
    verdicts = goodness[[*keys, "law", "verdict"]].rename(columns={"verdict": "fit"})
    table = extents(rows).merge(table.reset_index()).merge(verdicts)
    return table.rename(columns={"law": "best_law"})


def lacks_rates(table: pd.DataFrame) -> "pd.Series[bool]":
    """Which of the schedules in the table of `winners` have rates with no logarithm."""
    return (table["objective"] == "log_squares") & (table["ages"] < table["age_groups"])


def cautions(table: pd.DataFrame) -> list[str]:
    """What a reader of the criteria alone should be told, from the table of `winners`."""
    dispersed = table["dispersion"] >= HIGH_DISPERSION
    times = span(table.loc[dispersed, "dispersion"], ".1f")
    cases = {
        "rates without counts have no likelihood, so the ranking is only a description.": (
            table["objective"] == "log_squares"
        ),
        "rates that are zero or missing are left out. Leaving out zeros raises the curves.": (
            lacks_rates(table)
        ),
        f"the variance of deaths is {times} times what chance gives. delta_aic overstates the "
        "differences between laws; read delta_qaic.": dispersed,
        "even the best law misses the shape of the rates, so its parameters describe a curve and "
        "not the people.": table["fit"] == "misses",
        "the deaths scatter far less than chance would, as if they were graduated or derived, so "
        "the ranking is only a description.": table["fit"] == "too_smooth",
        "the data do not determine the parameters of the best law.": (
            table["status"] == "unidentified"
        ),
        "there are no more ages than a law has parameters, so a close fit says nothing of it.": (
            table["ages"] <= table["most_parameters"]
        ),
        f"under {FEW_DEATHS} deaths can hardly tell one law from another.": (
            table.reindex(columns=["deaths"])["deaths"] < FEW_DEATHS
        ),
    }
    return [
        f"{_which(table[found], len(table))}: {said}"
        for said, found in cases.items()
        if found.any()
    ]


def _which(chosen: pd.DataFrame, total: int) -> str:
    if len(chosen) > 2:
        return f"{len(chosen):,} of {count(total, 'schedule')}"
    return listing(label(dict(row)) for _, row in chosen[keys_of(chosen)].iterrows())

"""From deaths before and after the birthday to cohort counts, for both forms of the US index."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mortflow.config.fields import Bounds
from mortflow.config.generations import ExtinctSettings
from mortflow.errors import MortflowError
from mortflow.lifetables.extinct import extinct_generations
from mortflow.tables.checks import check_counts
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select

POPULATION = "SSDI"
OPEN_AGE = 110
WELL_COVERED = Bounds(1973, 2011)
"""Before, many deaths were not recorded; after, states' records were withheld."""
STATE_RECORDS_FROM = 2002
"""The states' records from this year on were withdrawn in November 2011."""


def cohort_counts(
    tallies: pd.DataFrame, settings: ExtinctSettings, place: str, about: About
) -> Dataset:
    """`tallies` has cohort, year, before and after: a row for each year in which a cohort was
    observed, with its deaths before and after the birthday."""
    if settings.named_populations() not in (None, [POPULATION]):
        raise MortflowError(f'the only population is "{POPULATION}".', place=place)
    age = tallies["year"] - tallies["cohort"]
    sides = [
        tallies.assign(age=age, upper=False, deaths=tallies["after"]),
        tallies.assign(age=age - 1, upper=True, deaths=tallies["before"]),
    ]
    triangles = pd.concat(sides, ignore_index=True).assign(population=POPULATION, sex="total")
    triangles = triangles[triangles["age"] >= 0]
    youngest = settings.ages.first if settings.ages else 0
    try:
        cohorts = extinct_generations(triangles, settings, place, settings.survivors)
    except MortflowError as error:
        remedy = "\n".join([error.remedy or "", *_poor_coverage(triangles)]).strip()
        raise MortflowError(error.cause, place=error.place, remedy=remedy) from None
    table = cohorts.table.sort_values(["cohort", "age"])
    table = _closed_at_open_age(table[table.groupby("cohort")["deaths"].cumsum() > 0])
    used = triangles["cohort"].isin(table["cohort"]) & (triangles["age"] >= youngest)
    about = replace(
        about,
        citations=about.citations + ("thatcher2002",) * (settings.survivors == "ratio"),
        notes=(*about.notes, *cohorts.notes, "The index does not record sex."),
        warnings=(*about.warnings, *cohorts.warnings, *_poor_coverage(triangles[used])),
    )
    checked = check_counts(table, lambda _: place)
    return Dataset("counts", select(checked, settings.but_for_cohorts(), place), about)


def _closed_at_open_age(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["age"] <= OPEN_AGE]
    last = table["age"] == OPEN_AGE
    return table.assign(
        width=np.where(last, np.inf, 1.0), deaths=table["deaths"].mask(last, table["alive"])
    )


def _poor_coverage(triangles: pd.DataFrame) -> list[str]:
    """The counts for the years nearest to each end of the well-covered run show the step."""
    deaths = triangles.groupby("year")["deaths"].sum()
    first, last = WELL_COVERED
    sides = {
        f"before {first}": (deaths.loc[: first - 1], deaths.loc[first - 10 : first + 1]),
        f"after {last}": (deaths.loc[last + 1 :], deaths.loc[last - 1 : last + 15]),
    }
    sentences = []
    for when, (outside, shown) in sides.items():
        if outside.sum() > 0:
            shown = shown if shown.sum() else outside[outside > 0].head(12)
            counts = ", ".join(f"{year}: {count:,.10g}" for year, count in shown.items())
            sentences.append(
                f"{outside.sum():,.10g} of {deaths.sum():,.10g} deaths fall {when}, when the "
                f"index's coverage is incomplete, so rates may be wrong. Deaths by year: {counts}."
            )
    if withdrawn := deaths.loc[STATE_RECORDS_FROM:last].sum():
        sentences.append(
            f"{withdrawn:,.10g} of {deaths.sum():,.10g} deaths fall in {STATE_RECORDS_FROM} to "
            f"{last}. A copy of the index made in or after November {last} lacks the states' "
            "records of those years, and so has too few deaths and survivors at the oldest ages."
        )
    return sentences

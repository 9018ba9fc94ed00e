"""The Kannisto-Thatcher database: deaths and survivors by Lexis triangle from age 80."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.lifetables.extinct import Remarks, choose_cohorts
from mortflow.lifetables.lexis import Lexis
from mortflow.sources.downloads.cache import recorded_vintage
from mortflow.sources.files import place_of, plain_name
from mortflow.sources.formats.named_columns import NamedColumns, column, whole_numbers, years
from mortflow.sources.kannisto_thatcher.folders import KtFile, choose_files
from mortflow.sources.kannisto_thatcher.settings import Settings
from mortflow.sources.tabular.numbers import numbers
from mortflow.tables.checks import OLDEST_AGE, check_counts
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select

COLUMNS = NamedColumns(
    "a Kannisto-Thatcher file", ("Year", "Age", "Triangle", "Cohort", "Population", "Deaths")
)


def files(settings: Settings) -> list[Path]:
    return list(dict.fromkeys(file.path for file in choose_files(settings)))


def read(settings: Settings) -> Dataset:
    chosen = choose_files(settings)
    remarks = Remarks()
    tables = [_cohorts(file, settings, remarks) for file in chosen]
    table = pd.concat(tables).sort_values(["population", "sex"], kind="stable")
    unnamed = []
    if chosen[0].sex is None and not settings.sex:
        unnamed = ["The file's name does not tell the sex, which is taken as total; set `sex`."]
    vintages = [recorded_vintage(file.path) for file in chosen]
    about = About(
        title=settings.title or "Kannisto-Thatcher Database on Old Age Mortality",
        citations=("ktdb",),
        vintage="; ".join(dict.fromkeys(filter(None, vintages))) or None,
        notes=(
            "Survivors to each exact age are the database's population of the lower triangle.",
            *remarks.sentences(False),
        ),
        warnings=(*unnamed, *remarks.sentences(True)),
    )
    selection = settings.but_for_cohorts().model_copy(
        update={"populations": settings.named_populations()}
    )
    return Dataset("counts", select(table, selection, str(settings.path)), about)


def read_triangles(path: Path, member: str | None = None) -> pd.DataFrame:
    """By line: cohort, age, upper, deaths and the lives `entering` the triangle."""
    sheet = COLUMNS.read(path, member)
    cohort = years(column(sheet, "Cohort"))
    age = whole_numbers(column(sheet, "Age"), 0, OLDEST_AGE)
    upper = whole_numbers(column(sheet, "Triangle"), 1, 2) - 1
    column(sheet, "Cohort").refuse(
        cohort != years(column(sheet, "Year")) - age - upper,
        "does not fit the year, age and triangle.",
    )
    triangles = pd.DataFrame({"cohort": cohort, "age": age, "upper": upper})
    column(sheet, "Triangle").refuse(triangles.duplicated(), "is repeated for this year and age.")
    for name, heading in (("entering", "Population"), ("deaths", "Deaths")):
        triangles[name] = numbers(column(sheet, heading))
        column(sheet, heading).refuse(triangles[name] < 0, "is negative.")
    if triangles["deaths"].isna().all():
        raise MortflowError("every count of deaths is missing.", place=sheet.place)
    column(sheet, "Deaths").refuse(
        triangles["deaths"] > triangles["entering"],
        "is more deaths than the lives under Population.",
        "Correct the row, or download the file again.",
    )
    return triangles


def _cohorts(file: KtFile, settings: Settings, remarks: Remarks) -> pd.DataFrame:
    place = place_of(file.path, file.member)
    stem = plain_name(file.path, file.member).partition(".")[0]
    population = file.population or (settings.named_populations() or [stem])[0]
    sex = file.sex or (settings.sex or ["total"])[0]
    triangles = read_triangles(file.path, file.member).assign(population=population, sex=sex)
    lexis = Lexis.of(triangles)
    extinct = lexis.ages_reached > settings.extinct_by
    # The file gives survivors, so a living cohort is sound when asked for by its year.
    allowed = extinct | (settings.cohorts_of(population) is not None) | ~extinct.any()
    rows = choose_cohorts(lexis, allowed, settings, place, remarks)
    remarks.add("Survivors are the database's estimates for", lexis, rows[~extinct[rows]])

    lower = triangles[triangles["upper"] == 0].rename_axis("line").reset_index()
    upper = triangles.loc[triangles["upper"] == 1, ["cohort", "age", "deaths"]]
    table = lower.rename(columns={"deaths": "lower_deaths", "entering": "alive"}).merge(upper)
    table["deaths"] += table["lower_deaths"]
    table = table[table["cohort"].isin(lexis.cohorts[rows]) & table["deaths"].notna()]
    row, age = table["cohort"].to_numpy() - lexis.cohorts[0], table["age"].to_numpy()

    later_deaths = lexis.entering(np.zeros(len(extinct)))[row, 2 * age]
    kept = (age >= lexis.first_ages[row]) & (table["alive"] != 0).to_numpy()
    # A few members of an extinct cohort may outlive the data; they are in its last population.
    last = (
        triangles.dropna(subset="entering").sort_values(["age", "upper"]).groupby("cohort").tail(1)
    )
    left = (last["entering"] - last["deaths"].fillna(0)).set_axis(last["cohort"])
    gap = table["alive"] - later_deaths - table["cohort"].map(left)
    remarks.add(
        "The database's survivors differ from the sum of later deaths for",
        lexis,
        row[kept & extinct[row] & (gap.abs() > 0.5).to_numpy()],
    )
    table = table[kept].set_index("line").drop(columns="upper").assign(width=1.0)
    if table["alive"].isna().any():
        at = f"{place}, line {table['alive'].isna().idxmax()}"
        raise MortflowError(
            "the population is missing.", place=at, remedy="Download the file again."
        )
    if table.empty:
        raise MortflowError("nobody is alive in these cohorts.", place=place)
    return check_counts(table, lambda line: f"{place}, line {line}")

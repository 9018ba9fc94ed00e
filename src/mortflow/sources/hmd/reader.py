"""The Human Mortality Database: cohort and period counts, rates and life tables."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.lifetables.extinct import ExtinctCohorts, extinct_generations, runs
from mortflow.sources.files import read_text
from mortflow.sources.hmd.choice import choose_files
from mortflow.sources.hmd.databases import UNKNOWN, Database, database_of
from mortflow.sources.hmd.folders import HmdFile
from mortflow.sources.hmd.settings import Settings, is_by_cohort
from mortflow.sources.hmd.text_format import Title, parse_rows, parse_title
from mortflow.tables.checks import check_counts, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.periods import periods_in
from mortflow.tables.populations import population_name
from mortflow.tables.schedules import SEXES, keys_of
from mortflow.tables.selection import select, within
from mortflow.wording import listing

_SEX_OF_TABLE = {"f": "female", "m": "male", "b": "total"}


def files(settings: Settings) -> list[Path]:
    chosen = choose_files(settings).files
    return list(dict.fromkeys(file.path for group in chosen.values() for file in group))


def read(settings: Settings) -> Dataset:
    choice = choose_files(settings)
    place = str(settings.path)
    reading = _Reading(settings)
    if choice.by_extinct_generations:
        cohorts = reading.extinct_cohorts([group[0] for group in choice.files.values()], place)
        reading.notes += cohorts.notes
        table, warnings = cohorts.table.assign(line=0), cohorts.warnings
    else:
        table = pd.concat([reading.as_published(group) for group in choice.files.values()])
        warnings = ()

    def locate(row: int) -> str:
        population, line = str(table.at[row, "population"]), table.at[row, "line"]
        return choice.files[population][0].place + (f", line {line!s}" if line else "")

    table = table.reset_index(drop=True)
    check = check_counts if "deaths" in table else check_life_table
    checked = check(table, locate).drop(columns="line")
    databases = list(dict.fromkeys(reading.databases))
    citations = [database.citation for database in databases if database.citation]
    about = About(
        title=settings.title or listing(database.name for database in databases),
        citations=(*citations, *(["thatcher2002"] if settings.survivors == "ratio" else [])),
        vintage=reading.vintage(),
        notes=tuple(dict.fromkeys(reading.notes)),
        warnings=warnings,
        periods=periods_in(reading.periods),
    )
    selected = select(checked, settings.but_for_cohorts(), place)
    return Dataset("counts" if "deaths" in table else "life_table", selected, about)


class _Reading:
    """Turns files into tables, and keeps what is to be said about them."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.notes: list[str] = []
        self.periods: set[str] = set()
        self.databases: list[Database] = []
        self._titles: list[tuple[str, Title]] = []

    def vintage(self) -> str | None:
        titles = [title for _, title in self._titles]
        dates = {f"{population_name(code)} {t.modified}" for code, t in self._titles if t.modified}
        protocols = sorted({title.protocol for title in titles if title.protocol})
        versions = sorted({title.version for title in titles if title.version})
        parts = [f"Methods Protocol {' and '.join(protocols)}"] if protocols else []
        if versions:
            parts.append(f"version {' and '.join(versions)}")
        if dates:
            parts.append(f"last modified: {', '.join(sorted(dates))}")
        return ", ".join(parts) or None

    def rows(self, file: HmdFile) -> pd.DataFrame:
        """A file's rows, with a column for the sex and, but for life tables, one for the value."""
        text = read_text(file.path, file.member)
        rows = parse_rows(text, file.place).rename_axis("line").reset_index()
        if not file.item.endswith(("x1", "lexis", "Population")):
            self.periods.update(line.lstrip()[:9] for line in text.splitlines()[3:])
        title = parse_title(text)
        expected = "mx" if "lt" in file.item else "cohort" if "lexis" in file.item else "total"
        if expected not in rows or (title and title.item != file.item):
            cause = f"the name says {file.item}, but the content is another of the HMD's tables."
            raise MortflowError(cause, place=file.place, remedy="Give the file its own name back.")
        if title:
            self._titles.append((file.population, title))
        self.databases.append(database_of(title, file.population))
        if self.databases[-1] == UNKNOWN:
            self.notes.append(
                f"{file.population} is not a population of the HMD, and its file does not name "
                "its publisher."
            )
        rows["population"] = file.population
        if "mx" in rows:
            return rows.assign(sex=_SEX_OF_TABLE[file.item[0]])
        shared = rows.drop(columns=list(SEXES))
        sexes = dict.fromkeys(self.settings.sex or self._sexes_with_data(rows))
        by_sex = [shared.assign(sex=sex, value=rows[sex]) for sex in sexes if rows[sex].count()]
        if not by_sex:
            raise MortflowError("every value that was asked for is missing.", place=file.place)
        return pd.concat(by_sex, ignore_index=True)

    @staticmethod
    def _sexes_with_data(rows: pd.DataFrame) -> list[str]:
        return ["female", "male"] if rows[["female", "male"]].count().any() else ["total"]

    def extinct_cohorts(self, deaths: list[HmdFile], place: str) -> ExtinctCohorts:
        triangles = pd.concat([self._triangles(file) for file in deaths], ignore_index=True)
        where = deaths[0].place if len(deaths) == 1 else place
        cohorts = extinct_generations(triangles, self.settings, where, self.settings.survivors)
        self.notes.append("Deaths at 110 and over belong to no cohort in the HMD and are left out.")
        if split := [file.population for file in deaths if file.item == "Deaths_1x1"]:
            self.notes.append(
                f"For {listing(map(population_name, split))}, deaths by age and calendar year "
                "(Deaths_1x1) were split half and half between the two cohorts that share them; "
                "Deaths_lexis is exact."
            )
            table = cohorts.table
            table["lower_deaths"] = table["lower_deaths"].mask(table["population"].isin(split))
            if len(split) == len(deaths):
                del table["lower_deaths"]
        return cohorts

    def _triangles(self, file: HmdFile) -> pd.DataFrame:
        rows = self.rows(file)
        rows = rows[(rows["width"] == 1) & rows["value"].notna()]
        if not rows["age"].max() >= self.settings.extinct_by:
            raise MortflowError(
                f"deaths by single age stop short of {self.settings.extinct_by}, so no cohort is "
                "seen to die out.",
                place=file.place,
                remedy="Use the whole file, or lower `extinct_by` if nobody lived longer.",
            )
        if "cohort" not in rows:
            halves = rows.assign(value=rows["value"] / 2)
            born = rows["year"] - rows["age"]
            rows = pd.concat([halves.assign(cohort=born), halves.assign(cohort=born - 1)])
        upper = rows["year"] - rows["age"] - rows["cohort"] == 1
        return rows[["population", "sex", "cohort", "age"]].assign(
            upper=upper.to_numpy(), deaths=rows["value"].to_numpy()
        )

    def as_published(self, group: list[HmdFile]) -> pd.DataFrame:
        """One population's deaths with exposures, rates or life tables."""
        first, last = group[0], group[-1]
        if first.item.startswith("Deaths"):
            deaths, exposure = (self._by_age(file) for file in group)
            exposure = exposure.drop(columns="line").rename(columns={"value": "exposure"})
            table = deaths.rename(columns={"value": "deaths"}).merge(exposure)
        else:
            table = pd.concat([self._by_age(file) for file in group], ignore_index=True)
            table = table.rename(columns={"value": "mx"})
        if not last.item.endswith(("x1", "lexis", "Population")):
            self.notes.append("A table that pools several years is labelled with the first.")
        table = self._observed(table, last)
        if span := self.settings.cohorts_of(first.population):
            table = within(table, "cohort", span, last.place)
        return table

    def _by_age(self, file: HmdFile) -> pd.DataFrame:
        rows = self.rows(file)
        if file.item == "Population":
            self.notes.append(
                f"Exposure in {population_name(file.population)} is the mean of the populations at "
                "the start and the end of each year, within that year's borders."
            )
            return _mean_population(rows)
        rows = rows.drop(columns="border")
        if "cohort" in rows:
            cells = rows[rows["width"] == 1].astype({"cohort": int})
            cohort = cells.groupby(["population", "sex", "cohort", "age", "width"])
            return cohort["value"].sum(min_count=2).round(8).reset_index().assign(line=0)
        return rows.rename(columns={"year": "cohort"}) if is_by_cohort(file.item) else rows

    def _observed(self, table: pd.DataFrame, file: HmdFile) -> pd.DataFrame:
        """Without empty years, and without the ages before and after a cohort was observed."""
        values = ["deaths", "exposure"] if "deaths" in table else ["mx"]
        keys = keys_of(table)
        known = table["age"].where(table[values].notna().all(axis=1))
        ages = known.groupby([table[key] for key in keys])
        first, last = ages.transform("min"), ages.transform("max")
        if first.isna().all():
            raise MortflowError("no year has any values.", place=file.place)
        if "cohort" in keys:
            return table[table["age"].between(first, last)]
        empty = table.loc[first.isna(), "year"]
        if span := self.settings.years:
            empty = empty[empty.between(*span)]
        if len(empty):
            name = population_name(file.population)
            self.notes.append(f"Left out for lack of data: {name} in {runs(empty)}.")
        return table[first.notna()]


def _mean_population(rows: pd.DataFrame) -> pd.DataFrame:
    """A year that starts with a change of borders has two counts: "-" closes the year before."""
    cell = ["population", "sex", "year", "age", "width"]
    opening = rows.loc[rows["border"] != "-", [*cell, "line", "value"]]
    closing = rows.loc[rows["border"] != "+", [*cell, "value"]]
    both = opening.merge(closing.assign(year=closing["year"] - 1), on=cell, suffixes=("", "_end"))
    return both.assign(value=np.mean([both["value"], both.pop("value_end")], axis=0))

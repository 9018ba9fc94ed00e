"""What every paper says about a data set."""

import re

from mortflow.config.study import StudySettings
from mortflow.reports.markup import Markup, cite, joined, md
from mortflow.tables.dataset import Dataset
from mortflow.tables.populations import population_name
from mortflow.tables.results import Results
from mortflow.tables.schedules import UNNAMED, in_prose, keys_of, schedules
from mortflow.wording import count, listing, span

_MOST_REMARKS = 8


def contents(dataset: Dataset) -> str:
    """What a data set holds, as a plain phrase: "death counts for ..., at ages 80 to 110+"."""
    table = dataset.table
    if dataset.kind == "records":
        deaths = count(int(table["died"].astype(bool).sum()), "death")
        ages = span([table["entry"].min(), table["exit"].max()], ".1f")
        return f"{count(len(table), 'record')} with {deaths}, observed at ages {ages}"
    what = "death counts" if dataset.kind == "counts" else "death rates"
    oldest = table["age"].max()
    width = table.loc[table["age"] == oldest, "width"].max()
    if width == float("inf"):
        return f"{what} for {_schedules(dataset)}, at ages {span(table['age'])}+"
    last = oldest + width - 1 if width > 1 else oldest
    return f"{what} for {_schedules(dataset)}, at ages {span([table['age'].min(), last])}"


def describe(dataset: Dataset) -> Markup:
    about = dataset.about
    sentences: list[object] = [
        md(
            "*{title}*{source} holds {contents}.",
            title=re.sub(r"^the ", "The ", about.title.strip()),
            source=joined(["", cite(about.citations)]) if about.citations else "",
            contents=contents(dataset),
        )
    ]
    if about.vintage:
        sentences.append(f"Vintage: {about.vintage.removesuffix('.')}.")
    if about.simulated:
        sentences.append(md("**These data are simulated** and describe no real population."))
    paragraphs = [joined([*sentences, *abridged(about.notes, "note")])]
    paragraphs += [
        md("::: warning\n**Warning.** {text}\n:::", text=warning)
        for warning in abridged(about.warnings, "warning")
    ]
    return joined(paragraphs, "\n\n")


def subject(results: Results[StudySettings]) -> str:
    """What a study's findings are about, for wherever they stand apart from its paper."""
    if "dataset" not in results.settings.datasets():
        return "Simulated lives" if results.settings.draws() else "No data"
    about = results.dataset().about
    title = about.title.strip().removesuffix(".")
    return f"{title} (simulated)" if about.simulated and "simulated" not in title.lower() else title


def abridged(remarks: tuple[str, ...], noun: str) -> list[str]:
    """The remarks, or the first few and where to find the others."""
    if len(remarks) <= _MOST_REMARKS:
        return list(remarks)
    rest = count(len(remarks) - _MOST_REMARKS + 1, f"more {noun}")
    return [*remarks[: _MOST_REMARKS - 1], f"The run’s index page lists {rest}."]


def _schedules(dataset: Dataset) -> str:
    keys = dataset.table[keys_of(dataset.table)].drop_duplicates()
    if len(keys) <= 3:
        return listing(in_prose(key) for key, _ in schedules(keys))
    populations = sorted(map(population_name, keys["population"].unique()))
    details = [] if populations == [UNNAMED] else [listing(populations)]
    details.append(listing(sorted(keys["sex"].unique())).replace("total", "both sexes together"))
    if "cohort" in keys:
        details.append(f"born {span(keys['cohort'])}")
    if "year" in keys:
        details.append(f"in {span(keys['year'])}")
    noun = "cohort" if "cohort" in keys else "table"
    return f"{count(len(keys), noun)} ({'; '.join(details)})"

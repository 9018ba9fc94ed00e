"""One table of a data set's graduation, as the command and the API give it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from mortflow.config.graduation_rules import GraduationRules
from mortflow.errors import MortflowError
from mortflow.graduating.cautions import as_warnings
from mortflow.graduating.experience import counts_of
from mortflow.graduating.standards import Standard
from mortflow.graduating.tables import gathered, graduations
from mortflow.laws.law import Law
from mortflow.laws.names import title
from mortflow.tables.artefacts import write_export
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.schedules import keys_of
from mortflow.wording import count, listing, span

Output = Literal["rates", "life_table", "tests", "fits", "rivals"]

_RATES = ["age", "deaths", "exposure", "mx", "mx_lower", "mx_upper", "qx", "width", "rests_on"]


@dataclass(frozen=True)
class Answer:
    table: pd.DataFrame
    notes: list[str]
    warnings: list[str]


def answer(
    dataset: Dataset,
    standard: Dataset | None,
    rules: GraduationRules,
    laws: Mapping[str, Law],
    *,
    output: Output,
    ungroup: bool,
    export: Path | None,
    place: str,
) -> Answer:
    """The `output`, with what is to be said of it. `export` gets the closed life tables."""
    counts = counts_of(dataset, rules, place)
    guide = Standard(standard, laws[rules.closure], place) if standard else None
    named = {"rates": "rates" if ungroup else "cells", "life_table": "life_tables"}
    name = named.get(output, output)
    names = (name, "fits", "life_tables", "tests", "cautions")
    tables, left_out = gathered(graduations(counts, rules, laws, guide), names)
    if "fits" not in tables:
        raise left_out[0].error(place)
    fits, cautions, table = tables["fits"], tables["cautions"], tables[name]
    if not fits["closed"].any() and (export or output == "life_table"):
        said = cautions["caution"][cautions["check"] == "unclosed"].iloc[0]
        cause, _, remedy = said.partition(". ")
        raise MortflowError(f"{cause[0].lower()}{cause[1:]}.", place=place, remedy=remedy)
    if output == "rates":
        table = _within_the_data(table, counts) if ungroup else table
        table = table[[*keys_of(table), *_RATES]].reset_index(drop=True)
    notes = _notes(fits, rules, standard)
    warnings = as_warnings(cautions, tables["tests"])
    if export:
        about = About(
            f"Graduation of {dataset.about.title}",
            notes=tuple(notes),
            warnings=(*dataset.about.warnings, *warnings),
            simulated=dataset.about.simulated,
            graduated=True,
        )
        write_export(tables["life_tables"], about, export)
    if output == "rates" and not ungroup and fits["grouped"].any():
        notes.append("The rates are those of the file's age groups; --ungroup gives single years.")
    return Answer(table, notes, warnings)


def refuse_overwriting(export: Path | None, files: list[Path]) -> None:
    if (
        export
        and export.exists()
        and any(file.exists() and file.samefile(export) for file in files)
    ):
        raise MortflowError(
            "the export would replace the data that it is made from.",
            place=str(export),
            remedy="Give it another name.",
        )


def _within_the_data(rates: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    keys = keys_of(counts)
    ends = counts.assign(end=counts["age"] + counts["width"]).groupby(keys, as_index=False)
    limits = rates[keys].merge(ends.agg(first=("age", "min"), end=("end", "max")), how="left")
    return rates[np.asarray(rates["age"].between(limits["first"], limits["end"], "left"))]


def _notes(fits: pd.DataFrame, rules: GraduationRules, standard: Dataset | None) -> list[str]:
    relative = f" relative to {standard.about.title}" if standard else ""
    each = " for each schedule" if len(fits) > 1 else ""
    notes = [
        f"Graduated by Whittaker-Henderson{relative}, with "
        f"{span(fits['degrees_of_freedom'], '.1f')} degrees of freedom{each}."
    ]
    if (surfaces := fits["years"][fits["years"] > 1]).any():
        time = "cohort" if "cohort" in fits else "year"
        sizes = listing((count(size, time) for size in sorted(set(surfaces))), 3, "or")
        notes.append(f"A surface smooths {sizes} together; --each-year keeps them apart.")
        notes.append("A surface's bands tend to be too narrow, above all under age 40.")
    if standard and standard.kind != "life_table":
        notes.append("The standard holds counts, which were first graduated themselves.")
    if fits["closed"].any():
        ages = span(fits["closure_age"])
        notes.append(f"From age {ages} the rates pass over to the {title(rules.closure)} law.")
    return notes

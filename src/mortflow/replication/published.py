"""Which cells of data/published are figures, and what the ledger calls each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mortflow.replication.entry import Printed
from mortflow.tables.published import read_published

Row = Mapping[str, str]


@dataclass(frozen=True)
class _Layout:
    table: str
    """Like a quantity, a format over the row's cells."""
    quantities: Mapping[str, str | Callable[[Row], str]]
    """By column. A figure that repeats down the rows under one quantity counts once."""


def _each(columns: str, subject: str) -> dict[str, str]:
    return {column: f"{column}, {subject}" for column in columns.split()}


def _puzey(row: Row) -> str:
    simulation = row["simulation"] and f"simulation {row['simulation']}"
    assumption = row["assumption"] and f"assuming {row['assumption']}"
    reference = row["reference"] and f"against {row['reference']}"
    parts = [
        row["quantity"],
        simulation,
        row["population"],
        row["estimator"],
        assumption,
        reference,
    ]
    return ", ".join(filter(None, parts))


LAYOUTS = {
    "feehan2018-cohorts": _Layout(
        "Table 2", _each("first_cohort last_cohort cohorts mean_size_80 mean_size_95", "{country}")
    ),
    "feehan2018-denmark-males-1895": _Layout(
        "Table 3", _each("log_likelihood aic aic_rank delta_aic sse", "{law}")
    ),
    "ssdi1893-life-table": _Layout("Table 4.1", _each("living deaths", "age {age}")),
    "ssdi1893-queries-1973": _Layout(
        "Table 7.1", _each("count", "month of birth {birth_month}, month of death {death_month}")
    ),
    "ssdi1893-monte-carlo": _Layout(
        "{table}", {"value": "{quantity}, model {model}, radix {radix}, age {ages}"}
    ),
    "christopher2022-heterogeneous": _Layout(
        "Heterogeneous Gompertz fits",
        _each("rho m0 beta", "subpopulation {subpopulation}, {fit}") | _each("rss bic", "{fit}"),
    ),
    "christopher2022-insured-gompertz": _Layout(
        "Insured lives", _each("intercept slope curtate_e0", "{year}")
    ),
    "christopher2022-ireland": _Layout(
        "Ireland by year", _each("e0_both_sexes bic_of_fixed_2016_model", "{year}")
    ),
    "octavo2016": _Layout(
        "Siler fits",
        _each("estimate bias cv", "{parameter}, {life_table}") | _each("loss", "{life_table}"),
    ),
    # A mean's interval follows from its standard deviation, which the paper's module enters.
    "puzey1993": _Layout("{table}", {"value": _puzey}),
}


def printed(file: str) -> list[Printed]:
    """Every figure of one file of data/published, named without its ending, in the file's order."""
    layout, paper = LAYOUTS[file], file.partition("-")[0]
    figures = [
        Printed(
            paper,
            layout.table.format_map(row),
            quantity.format_map(row) if isinstance(quantity, str) else quantity(row),
            row[column],
            column,
            row,
        )
        for row in read_published(file)
        for column, quantity in layout.quantities.items()
        if row[column]
    ]
    return list(dict.fromkeys(figures))

"""Rows that share a schedule and an age: refused, or added up with nobody counted twice."""

from collections.abc import Callable

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.table.joining import JANUARY
from mortflow.sources.table.totals import Breakdown, without_double_counts
from mortflow.sources.tabular.heading_labels import measure_in
from mortflow.sources.tabular.remedies import quoted, setting
from mortflow.tables.checks import COUNTS, LIFE_TABLE, Locate
from mortflow.tables.schedules import keys_of, label

_ADDED = (*COUNTS, JANUARY)
_BASES = ("alive", "exposure")


def repeated(table: pd.DataFrame) -> "pd.Series[bool]":
    return table.duplicated([*keys_of(table), "age"])


def added_up(
    table: pd.DataFrame,
    labels: pd.DataFrame,
    locate: Locate,
    notes: list[str],
    warnings: list[str],
    *,
    official: bool = False,
    skip_unknown: bool = False,
) -> pd.DataFrame:
    """One row for each age. `labels` has the rows' other cells, such as a cause or a region.

    With `skip_unknown`, a sum of deaths is missing only if all its terms are.
    """
    cell = table.groupby([*keys_of(table), "age", "width"], dropna=False).ngroup()
    labels = _telling(labels, cell)
    for name in labels:
        counts = table[next(measure for measure in _ADDED if measure in table)]
        rest = labels.drop(columns=name)
        divides = any(not _is_fixed(table[base], cell, rest) for base in _BASES if base in table)
        rows = Breakdown(counts, cell, labels[name], divides, official)
        kept = without_double_counts(rows, locate, notes, warnings)
        table, cell, labels = table[kept], cell[kept], labels[kept]
    sums = {}
    for name in (name for name in _ADDED if name in table):
        once = pd.Series(True, index=table.index)
        if name in _BASES and "deaths" in table:
            once = _counted_once(table, name, cell, labels, locate)
        sums[name] = table[name].where(once, 0).groupby(cell).transform("sum", skipna=False)
        if skip_unknown and name == "deaths":
            sums[name] = table[name].groupby(cell).transform("sum", min_count=1)
        if not once.all():
            notes.append(
                f"Rows of one age repeat the same {name}, as causes of death do, so it was counted "
                "once. The rates are those of the listed causes alone."
            )
    if cell.duplicated().any():
        notes.append("The counts of rows with the same age and schedule were added up.")
        notes += [
            f"Added up over {quoted([str(name)])}: {quoted(labels[name].unique().tolist())}."
            for name in _telling(labels, cell)
        ]
    return table.assign(**sums)[~cell.duplicated()].drop(columns=[*LIFE_TABLE], errors="ignore")


def refusal(
    table: pd.DataFrame,
    labels: pd.DataFrame,
    named_by: list[str],
    locate: Locate,
    row_name: Callable[[int], str],
) -> MortflowError:
    """Names the first repeated age, and those ways out that suit the rows.

    `named_by` are the columns that already name the population.
    """
    keys = [*keys_of(table), "age"]
    cell = table.groupby(keys).ngroup()
    row = cell.index[cell.duplicated()][0]
    first = cell.index[cell == cell[row]][0]
    return MortflowError(
        f"age {table['age'][row]:g} appears twice for {label(dict(table.loc[row, keys]))}, here "
        f"and in {row_name(first)}.",
        place=locate(row),
        remedy=_ways_out(table, cell, _telling(labels, cell), named_by),
    )


def _ways_out(
    table: pd.DataFrame, cell: "pd.Series[int]", labels: pd.DataFrame, named_by: list[str]
) -> str:
    names = _fewest(labels, lambda rest: not rest.assign(_cell=cell).duplicated().any())
    if not names or labels.assign(_cell=cell).duplicated().any():
        return (
            "No column tells all such rows apart. Remove or correct one of them, or give each "
            "block its sex, year or population with `constants` or `headings`."
        )
    bases = [name for name in _BASES if name in table]
    if "deaths" in table and bases:
        shared = set(names) - set(_dividing(table[bases[0]], cell, labels[names]))
        if shared:
            return (
                f"The rows of {quoted(sorted(shared))} share one {bases[0]}, as causes of death "
                f"do. To add their deaths and count the {bases[0]} once, {setting('sum_repeats')}."
            )
    for name in names:
        if sum(measure_in(text) is not None for text in labels[name].unique().tolist()[:50]) > 1:
            return f"For a column of measures, {setting('columns', {'measure': name})}."
    together = "+".join([*named_by, *names])
    apart = f"To keep them apart, {setting('columns', {'population': together})}."
    countable = any(name in table for name in _ADDED)
    return f"{apart} To add such rows up, {setting('sum_repeats')}." if countable else apart


def _telling(labels: pd.DataFrame, cell: "pd.Series[int]") -> pd.DataFrame:
    """The columns that differ within an age, broadest first. Figures such as rates are no label."""
    differing = [
        name
        for name in labels
        if labels[name].groupby(cell).nunique().max() > 1
        and not (labels[name].nunique() > cell.value_counts().max() and _are_figures(labels[name]))
    ]
    return labels[sorted(differing, key=lambda name: labels[name].nunique())]


def _are_figures(texts: "pd.Series[str]") -> bool:
    return bool(texts.str.fullmatch(r"[\d.,%eE+ -]*").mean() > 0.5)


def _fewest(labels: pd.DataFrame, suffice: Callable[[pd.DataFrame], bool]) -> list[str]:
    names = list(labels)
    for name in reversed(labels.columns):
        if suffice(labels[[other for other in names if other != name]]):
            names.remove(name)
    return [str(name) for name in names]


def _dividing(base: "pd.Series[float]", cell: "pd.Series[int]", labels: pd.DataFrame) -> list[str]:
    """The columns that divide the people, and not only their deaths."""
    return _fewest(labels, lambda rest: _is_fixed(base, cell, rest))


def _is_fixed(base: "pd.Series[float]", cell: "pd.Series[int]", labels: pd.DataFrame) -> bool:
    groups = base.groupby([cell, *(labels[name] for name in labels)])
    return bool(groups.nunique(dropna=False).max() == 1)


def _counted_once(
    table: pd.DataFrame, name: str, cell: "pd.Series[int]", labels: pd.DataFrame, locate: Locate
) -> "pd.Series[bool]":
    """The rows whose exposure, or number alive, is not a repeat of another row's."""
    base = table[name]
    if labels.columns.empty and _is_fixed(table["deaths"], cell, labels):
        return pd.Series(True, index=table.index)  # whole rows recur, which leaves the rates alone
    once = pd.Series(True, index=table.index)
    if _is_fixed(base, cell, labels):
        once = ~labels[_dividing(base, cell, labels)].assign(_cell=cell).duplicated()
    counted = once & (base > 0)
    rows = pd.DataFrame({"cell": cell, "base": base})[counted]
    further, alike = rows.duplicated("cell"), rows.duplicated()
    if alike.sum() > max(further.sum() / 2, 1) and rows["base"][alike].median() > 20:
        raise MortflowError(
            f"most rows of one age repeat the same {name}, but not all, so it is not clear "
            "whether they are the same people.",
            place=locate((further & ~alike).idxmax()),
            remedy=f"Give the causes of one age the same {name}, or add up the rows yourself.",
        )
    return once

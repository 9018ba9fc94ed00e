"""Put the tables of several blocks together: stack like with like, and join the rest."""

import numpy as np
import pandas as pd

from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.sources.tabular.remedies import setting
from mortflow.tables.checks import COUNTS, LIFE_TABLE, Locate
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import keys_of, label

JANUARY = "january_population"
MEASURES = (*COUNTS, JANUARY, *LIFE_TABLE)


def measures_in(table: pd.DataFrame | Rows) -> list[str]:
    return [name for name in MEASURES if name in table]


def stacks(tables: list[Rows], place: str) -> list[Rows]:
    """Tables that share a measure, one below the other."""
    if len({tuple(table.key_names) for table in tables}) > 1:
        raise MortflowError(
            "some blocks have a year or a cohort, and others have not.",
            place=place,
            remedy=f"Give the others theirs: {setting('constants', {'year': 'YEAR'})}.",
        )
    groups: list[tuple[set[str], list[Rows]]] = []
    for table in tables:
        own = set(measures_in(table))
        alike = [group for group in groups if group[0] & own]
        groups = [group for group in groups if not group[0] & own]
        members = [member for _, earlier in alike for member in earlier]
        groups.append((own.union(*(names for names, _ in alike)), [*members, table]))
    return [
        members[0] if len(members) == 1 else Rows.of(_together(members)) for _, members in groups
    ]


def _together(tables: list[Rows]) -> pd.DataFrame:
    return pd.concat([table.frame() for table in tables], ignore_index=True)


def side_by_side(tables: list[Rows]) -> Rows:
    """The measures of one life table, each of which came in rows or a block of its own."""
    if len(tables) == 1:
        return tables[0]
    together = _together(tables)
    cells = together.groupby([*keys_of(together), "age"], as_index=False, sort=False)
    return Rows.of(cells.first())


def mid_year(january: pd.DataFrame, place: str, notes: list[str]) -> pd.DataFrame:
    """Exposure as the mean of the populations at the start and the end of each year."""
    cell = [*keys_of(january), "age", "width"]
    if "year" in january:
        later = january.assign(year=january["year"] - 1, end=january[JANUARY])[[*cell, "end"]]
        january = january.merge(later, on=cell)
    if "end" not in january or january.empty:
        raise MortflowError(
            "populations on 1 January give exposure only with those of the next year.",
            place=place,
            remedy="Add the year after the last of the deaths.",
        )
    notes.append("Exposure is the mean of the populations on 1 January of a year and the next.")
    exposure = (january[JANUARY] + january["end"]) / 2
    return january.drop(columns=[JANUARY, "end"]).assign(exposure=exposure)


def with_population(
    deaths: pd.DataFrame,
    people: pd.DataFrame,
    selection: Selection,
    locate: Locate,
    notes: list[str],
) -> pd.DataFrame:
    """Deaths beside their exposure or numbers alive, in the age groups that both can give."""
    keys, bases = keys_of(deaths), [name for name in ("alive", "exposure") if name in people]
    deaths, people = _selected(deaths, selection), _selected(people, selection)
    ends = _agreeing_spans(deaths, people, locate)
    if spare := len(people.drop_duplicates(keys)) - len(ends):
        notes.append(f"Left out, for want of deaths: {spare:,} of the population's schedules.")
    starts = deaths[[*keys, "age"]].merge(people[[*keys, "age"]])
    left = _regrouped(deaths, starts, {"deaths": "sum"})
    how = {name: "first" if name == "alive" else "sum" for name in bases}
    right = _regrouped(people.merge(ends[keys]), starts, how)
    if len(left) < len(deaths) or len(right) < len(people.merge(ends[keys])):
        notes.append("Ages were merged into the groups that the deaths and the population share.")
    return left.merge(right[[*keys, "age", *bases]], on=[*keys, "age"])


def _selected(table: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """Only what is asked for need agree. If nothing is left, the usual message says so later."""
    for key, names in (("population", selection.populations), ("sex", selection.sex)):
        if names and set(names) <= set(table[key]):
            table = table[table[key].isin(names)]
    spans = {"year": selection.years, "cohort": selection.cohorts, "age": selection.ages}
    for key, span in spans.items():
        if span and key in table:
            inside = table[key].between(span.first, span.last + 1, inclusive="left")
            table = table[inside] if inside.any() else table
    return table


def _agreeing_spans(deaths: pd.DataFrame, people: pd.DataFrame, locate: Locate) -> pd.DataFrame:
    """Each schedule of the deaths, which the population must cover at all its ages."""
    keys = keys_of(deaths)

    def spans(table: pd.DataFrame) -> pd.DataFrame:
        rows = table.assign(end=table["age"] + table["width"], row=table.index)
        groups = rows.groupby(keys, as_index=False)
        return groups.agg(
            start=("age", "min"), last=("age", "max"), end=("end", "max"), row=("row", "first")
        )

    both = spans(deaths).merge(spans(people), on=keys, how="left", suffixes=("", "_people"))
    for _, row in both[both["start_people"].isna()].iterrows():
        known = label(dict(people.iloc[0][keys]))
        raise MortflowError(
            f"there are deaths but no population for {label(dict(row[keys]))}.",
            place=locate(row["row"]),
            remedy="Keep only the years, sexes and populations that both have, with `years`, `sex` "
            f"or `populations`, and name them alike. The population starts with {known}.",
        )
    unlike = (both["start"] != both["start_people"]) | (both["end"] != both["end_people"])
    for _, row in both[unlike].iterrows():
        # The last age of the shorter table may be an open group that is not marked as one.
        first = max(row["start"], row["start_people"])
        last = min(row["last"], row["last_people"]) - 1
        shared = f" To keep the ages of both, {setting('ages', f'{first:g}-{last:g}')}."
        raise MortflowError(
            f"for {label(dict(row[keys]))}, the deaths cover {_span(row['start'], row['end'])}, "
            f"but the population {_span(row['start_people'], row['end_people'])}.",
            place=locate(row["row"]),
            remedy='If a last age is an open group, write it as "85+".'
            + (shared if first <= last else ""),
        )
    return both


def _span(start: float, end: float) -> str:
    return f"ages {start:g} and over" if np.isinf(end) else f"ages {start:g} to {end - 1:g}"


def _regrouped(table: pd.DataFrame, starts: pd.DataFrame, how: dict[str, str]) -> pd.DataFrame:
    keys = keys_of(table)
    opens = table[[*keys, "age"]].merge(starts, how="left", indicator=True)["_merge"] == "both"
    groups = table.groupby(opens.cumsum().to_numpy())
    merged = table[opens.to_numpy()].reset_index(drop=True)
    for name in ("width", *(name for name in how if how[name] == "sum")):
        merged[name] = groups[name].sum(skipna=False).to_numpy()
    return merged


def finest_groups(table: pd.DataFrame, open_label: float) -> pd.DataFrame:
    """Of age groups that overlap, the narrowest that have numbers.

    `open_label` is the age of a group that starts wherever the closed ones of its schedule end.
    """
    table = table.dropna(subset=measures_in(table), how="all")
    keys = [table[key] for key in keys_of(table)]
    width = table["width"].fillna(1)
    is_open = np.isinf(width)
    reach = (table["age"] + width).mask(is_open).groupby(keys).transform("max")
    age = table["age"].mask(table["age"] == open_label, reach)
    start = age.where(is_open & ~(age > reach)).groupby(keys).transform("max")
    narrowest = width == width.groupby([*keys, age]).transform("min")
    kept = np.where(is_open, age == start, narrowest & ~(age >= start))
    kept &= ~((table["age"] == open_label) & (is_open & kept).groupby(keys).transform("sum").gt(1))
    return table.assign(age=age, width=width)[kept]

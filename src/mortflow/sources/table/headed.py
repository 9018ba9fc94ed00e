"""The layout of a table whose headings, or whose column of measures, have been declared."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from mortflow.errors import MortflowError
from mortflow.sources.table.settings import Heading, Settings
from mortflow.sources.tabular import advice, roles
from mortflow.sources.tabular.cutting import filled_right
from mortflow.sources.tabular.heading_labels import age_heading, measure_in, sex_in, year_in
from mortflow.sources.tabular.headings import AGE_NAMES, Block, heading_of
from mortflow.sources.tabular.layout import (
    KEY_ROLES,
    Layout,
    describe,
    holds_numbers,
    key_columns,
    only_numbers,
)
from mortflow.sources.tabular.measures import measures_of, require_mortality
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.remedies import quoted, setting
from mortflow.sources.tabular.sheet import Flags, Sheet
from mortflow.tables.checks import COUNTS, LIFE_TABLE

READINGS: dict[str, Callable[[str], Any]] = {
    "population": lambda text: " ".join(text.split()) or None,
    "sex": sex_in,
    "year": year_in,
    "cohort": year_in,
    "age": age_heading,
    "measure": measure_in,
}
_ROLES = {*KEY_ROLES, *COUNTS, *LIFE_TABLE, "measure", "value"}


def headed_layout(sheet: Sheet, settings: Settings, *, alone: bool) -> Layout:
    declared = roles.declared_columns(sheet, settings.columns, _ROLES)
    for role in (role for role, where in settings.headings.items() if where == "sections"):
        declared[role] = [_column_of_sections(sheet, role, settings)]
    labels = _labels(sheet, settings)
    shared, population, free = key_columns(sheet, settings, declared, needs_age="age" not in labels)
    given = {
        at: role
        for role, positions in declared.items()
        for at in positions
        if role not in (*KEY_ROLES, "measure")
    }
    if not given:
        given = dict.fromkeys((at for at in free if holds_numbers(sheet, at)), "value")
    headed = {at: role for at, role in given.items() if all(row[at] for row in labels.values())}
    if not headed:
        _refuse_unheaded(sheet, labels, list(given))
    _warn_of_unread_sexes(sheet, settings, labels, [at for at in given if at not in headed])
    found: dict[Block, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    measures = _measures(sheet, headed, labels, settings, "measure" in shared)
    for at, measure in measures.items():
        found[_block(sheet, at, labels)][measure].append(at)
    if not found:
        _refuse_unmeasured(sheet, list(headed), shared)
    # Only a name leaves it open whether Lx is lx.
    by_name = set(headed.values()) == {"value"} and not {"measure"} & {*labels, *shared}
    blocks = {
        block: measures_of(sheet, candidates, {})
        if by_name and not settings.values and "age" not in labels
        else {name: roles.only_one(sheet, name, at) for name, at in candidates.items()}
        for block, candidates in found.items()
    }
    cohorts = "cohort" in labels or settings.across == "cohort"
    layout = Layout(shared, population, blocks, "cohort" if cohorts else "year")
    describe(sheet, layout)
    for positions in blocks.values() if alone and "age" in shared else ():
        if "value" not in positions:
            require_mortality(sheet, positions, free, shared["age"], extinct=settings.extinct)
    return layout


def section_rows(sheet: Sheet) -> Flags:
    """The rows that hold one cell, to the left of any numbers."""
    filled = sheet.cells != ""
    return (filled.sum(axis=1) == 1) & filled.iloc[:, :2].any(axis=1)


def _column_of_sections(sheet: Sheet, role: Heading, settings: Settings) -> int:
    """Turn the lone cells that head runs of rows into a column."""
    lone = sheet.cells[section_rows(sheet)]
    found = {line: _reading(role, "".join(row), settings) for line, row in lone.iterrows()}
    texts = {line: str(value) for line, value in found.items() if value}
    if not texts or role == "age":
        raise MortflowError(f"no row holds the {role} alone, to head a section.", place=sheet.place)
    column = sheet.cells.index.to_series().map(texts).ffill().fillna("").astype("str")
    sheet.cells[len(sheet.names)] = column
    sheet.cells = sheet.cells.drop(index=list(texts))
    sheet.names.append(f"{role} of the section")
    return len(sheet.names) - 1


def _reading(role: Heading, text: str, settings: Settings) -> Any:
    codes: dict[str, str] = {**settings.sex_codes} if role == "sex" else {}
    return READINGS[role]((codes | settings.codes.get(role, {})).get(text, text))


def _labels(sheet: Sheet, settings: Settings) -> dict[str, list[Any]]:
    """For each declared heading, what it says of every column."""
    texts: dict[Heading, list[str]] = {"age": sheet.names} if settings.across == "age" else {}
    left, width = sheet.first_column, len(sheet.names)
    for role, where in settings.headings.items():
        if where == "sheet":
            texts[role] = [sheet.name] * width
        elif isinstance(where, int):
            if where not in sheet.heading_rows:
                raise MortflowError(
                    f"{sheet.row_name(where)} is empty, or not above the data, so it cannot give "
                    f"the {role}.",
                    place=sheet.place,
                )
            cells = sheet.heading_rows[where]
            if role == "age":  # an age is never meant for two columns
                cells = [cell or "?" for cell in [*cells, ""]]
            texts[role] = filled_right(cells, left + width)[left:]
    return {role: [_reading(role, text, settings) for text in row] for role, row in texts.items()}


def _measures(
    sheet: Sheet,
    columns: dict[int, str],
    labels: dict[str, list[Any]],
    settings: Settings,
    in_rows: bool,
) -> dict[int, str]:
    """The measure of each column of values that has one."""
    if set(columns.values()) != {"value"}:
        return {at: role for at, role in columns.items() if role != "value"}
    if "measure" in labels:
        return {at: labels["measure"][at] for at in columns}
    if in_rows or settings.values:
        measure = "value" if in_rows else str(settings.values)
        if not labels and "value" not in settings.columns:
            named = [at for at in columns if heading_of(sheet.names[at])]
            columns = dict.fromkeys(named or [only_numbers(sheet, list(columns), measure)], "value")
        return dict.fromkeys(columns, measure)
    if "age" in labels:
        return {at: labels["age"][at][1] for at in columns if labels["age"][at][1]}
    names = {at: sheet.names[at] for at in columns}
    found = {at: (heading_of(name) or [measure_in(name)])[0] for at, name in names.items()}
    return {at: measure for at, measure in found.items() if measure}


def _block(sheet: Sheet, position: int, labels: dict[str, list[Any]]) -> Block:
    said = {role: row[position] for role, row in labels.items()}
    name = sheet.names[position]
    named = heading_of(name) if len(normal(name)) > 1 and "age" not in said else None
    own = named[1] if named else Block()
    return Block(
        said.get("sex", own.sex),
        said.get("year", said.get("cohort", own.year)),
        said.get("population"),
        said["age"][0] if "age" in said else None,
    )


def _warn_of_unread_sexes(
    sheet: Sheet, settings: Settings, labels: dict[str, list[Any]], dropped: list[int]
) -> None:
    line = settings.headings.get("sex")
    if not isinstance(line, int):
        return
    left = sheet.first_column
    texts = filled_right(sheet.heading_rows[line], left + len(sheet.names))[left:]
    values = (at for at in dropped if roles.plain(sheet.names[at]) not in AGE_NAMES)
    unread = [texts[at] for at in values if at and texts[at] and not labels["sex"][at]]
    if unread:
        sheet.warnings.append(
            f"The columns under {quoted(list(dict.fromkeys(unread)), 3)} were left out, as that "
            f"is no sex that is recognised. To read them, {setting('sex_codes', {'LABEL': 'SEX'})}."
        )


def _refuse_unheaded(sheet: Sheet, labels: dict[str, list[Any]], positions: list[int]) -> None:
    for role, row in labels.items():
        if positions and not any(row[at] for at in positions):
            raise MortflowError(
                f"the heading that should give the {role} gives none for any column of numbers.",
                place=sheet.place,
                remedy="Check its row. If it is in other words, "
                f"{setting('codes', {role: {'LABEL': 'MEANING'}})}.",
            )
    raise MortflowError("no column of numbers stands under all the headings.", place=sheet.place)


def _refuse_unmeasured(sheet: Sheet, positions: list[int], shared: dict[str, int]) -> None:
    values = advice.by_age(sheet, positions[0], shared["age"]) if "age" in shared else None
    names = [sheet.column(at).name for at in positions]
    raise MortflowError(
        f"the columns {quoted(names, 3)} do not say what their cells hold.",
        place=sheet.place,
        remedy=advice.values_advice(values),
    )

"""From a sheet and its layout to one row for each schedule and age."""

import re
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array, filled
from mortflow.errors import MortflowError
from mortflow.sources.table.settings import Settings
from mortflow.sources.tabular import advice
from mortflow.sources.tabular.ages import age_in, age_labels, interval
from mortflow.sources.tabular.heading_labels import measure_in, year_in
from mortflow.sources.tabular.headings import Block
from mortflow.sources.tabular.keys import key_values
from mortflow.sources.tabular.layout import Layout
from mortflow.sources.tabular.names import is_total, normal
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.remedies import column_setting, quoted, setting
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.periods import periods_in
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import KEYS, UNNAMED

_HIGHEST_RATE = 10
_UNKNOWN = {"unknown", "unk", "notstated", "agenotstated", "ageunknown", "unspecified", "ns"}
_SCALED = re.compile(
    r"per (10*[ ,.]?000|thousand|mille|cent)\b|thousands|millions|'000|\b000s|‰", re.IGNORECASE
)


def stacked(sheet: Sheet, layout: Layout, settings: Settings) -> list[Rows]:
    """Keys, age, width (NaN if unstated) and measures, with each row's `line` and `position`.

    There is a table for each block of columns, or for each of its measures if a column names them.
    """
    _apply_codes(sheet, layout, settings)
    measures = _measures_of_rows(sheet, layout) if "measure" in layout.shared else None
    shared = _shared(sheet, layout, settings)
    tables = []
    for block, positions in layout.blocks.items():
        rows = _with_keys(shared, block, sheet, layout, settings)
        sheet.periods.update(_period_of(block, min(positions.values()), sheet))
        groups = {"value": rows} if measures is None else _by_measure(rows, measures)
        for measure, part in groups.items():
            named = {
                str(measure) if name == "value" else name: at for name, at in positions.items()
            }
            values = {
                name: _measure(_at_rows(sheet.column(at), part), name, settings.per, part["age"])
                for name, at in named.items()
            }
            table = part.assign(**values, position=min(positions.values()))
            tables.append(_one_time_key(table, sheet, layout))
    if settings.per is None and (scale := _SCALED.search(sheet.title)):
        sheet.warnings.append(
            f'The title says "{scale[0]}", but numbers were read as they stand.'
            + _advice_on_scale(tables[0].frame())
        )
    if any(block.year for block in layout.blocks) and layout.time == "year":
        sheet.notes.append(
            "Each period is named by its first year."
            if settings.headings
            else "The years across were read as calendar years, and a period as its first year. "
            f"For years of birth, {setting('across', 'cohort')}."
        )
    return tables


def _by_measure(rows: Rows, measures: "pd.Series[Any]") -> dict[str, Rows]:
    named = measures.loc[rows["line"]].to_numpy()
    return {measure: rows.take(named == measure) for measure in sorted(set(named))}


def _at_rows(column: Column, rows: Rows) -> Column:
    if len(rows) == len(column.cells):
        return column
    return Column(column.sheet, column.position, column.cells.loc[rows["line"]])


def _apply_codes(sheet: Sheet, layout: Layout, settings: Settings) -> None:
    positions = {role: [at] for role, at in layout.shared.items()}
    positions["population"] = layout.population
    positions["value"] = [at for block in layout.blocks.values() for at in block.values()]
    for role, codes in settings.codes.items():
        for at in positions.get(role, ()):
            sheet.cells[at] = sheet.cells[at].replace(codes)


def _measures_of_rows(sheet: Sheet, layout: Layout) -> "pd.Series[Any]":
    column = sheet.column(layout.shared["measure"])
    texts = column.cells.where(column.cells != "").ffill().fillna("")
    found = Column(sheet, column.position, texts).each(measure_in)
    if not found.isin(["qx", "lx", "mx"]).any():
        # Beside qx, the WHO's nMx would only spoil the ax that its other columns give.
        found = found.mask(texts.str.match(r"nMx\b"), "mx")
    others = quoted(texts[found.isna()].unique().tolist(), 4)
    if found.isna().all():
        raise MortflowError(
            f'no measure was recognised in the column "{column.name}", which has {others}.',
            place=sheet.place,
            remedy=f"Say what they mean: {setting('codes', {'measure': {'LABEL': 'PART'}})}, where "
            "PART is mx for death rates, qx for probabilities of dying, lx, deaths or exposure.",
        )
    sheet.leave_out(found.index[found.isna()].tolist(), f"as other measures, {others}")
    return found


def _shared(sheet: Sheet, layout: Layout, settings: Settings) -> Rows:
    """The line, age, width and keys of each row, as far as its own cells give them."""
    age, width = np.zeros(len(sheet.cells)), np.full(len(sheet.cells), np.nan)
    if "age" in layout.shared:
        _drop_rows_without_age(sheet, layout)
        _drop_unwanted_labels(sheet, layout, settings)
        column = sheet.column(layout.shared["age"])
        age, width = age_labels(column, restore_bands=settings.restore_bands)
    if "width" in layout.shared:
        width = filled(np.asarray(_widths(sheet.column(layout.shared["width"])), float), width)
    shared: dict[str, Any] = {"line": sheet.cells.index.to_numpy(), "age": age, "width": width}
    for key in (key for key in KEYS if key in layout.shared):
        shared[key] = key_values(_filled_down(sheet.column(layout.shared[key]), age), key).values
    names = [
        key_values(_filled_down(sheet.column(at), age), "population") for at in layout.population
    ]
    if not names:
        return Rows(shared)
    populations = reduce(lambda left, right: left + ", " + right, names)
    rows = Rows(shared | {"population": populations.values})
    # Offices publish all countries in one file, whose numbers need not all be read.
    if settings.populations and set(settings.populations) <= set(populations.unique()):
        return rows.take(populations.isin(settings.populations).to_numpy())
    return rows


def _period_of(block: Block, at: int, sheet: Sheet) -> list[str]:
    """The headings that give a block its year, if each of them names a run of years."""
    rows = [row[sheet.first_column + at :] for row in sheet.heading_rows.values()]
    over = [sheet.name, sheet.names[at], *sheet.above[at : at + 1], *(r[0] for r in rows if r)]
    dated = [text for text in over if block.year and year_in(text) == block.year]
    return dated if all(periods_in([text]) for text in dated) else []


def _with_keys(rows: Rows, block: Block, sheet: Sheet, layout: Layout, settings: Settings) -> Rows:
    """The rows with what the headings of a block and the declared constants add."""
    constants = settings.constants
    if span := block.age and interval(block.age):
        rows = rows.assign(age=float(span[0]), width=float(span[1]))
    if constants.width:
        rows = rows.assign(width=filled(rows["width"], constants.width))
    headed = {"population": block.population, "sex": block.sex, layout.time: block.year}
    for source, given in (("headings", headed), ("constants", dict(constants))):
        for key, value in given.items():
            if value is None or key == "width":
                continue
            if key == "population" and key in rows:
                rows = rows.assign(population=f"{value}, " + rows[key])
            elif key in rows and (source == "headings" or (rows[key] != value).any()):
                cause = f"the {key} is given twice: in the {source}, and elsewhere in the table."
                raise MortflowError(cause, place=sheet.place, remedy="Remove one of the two.")
            else:
                rows = rows.assign(**{key: value})
    defaults = {"population": UNNAMED, "sex": "total"}
    return rows.assign(**{key: value for key, value in defaults.items() if key not in rows})


def _drop_unwanted_labels(sheet: Sheet, layout: Layout, settings: Settings) -> None:
    """A label above the ages that were asked for need not be understood."""
    if settings.ages is not None and not settings.extinct:
        last = settings.ages.last
        beyond = sheet.column(layout.shared["age"]).lines_with(
            lambda text: interval(text) is None and last < (age_in(text) or 0) <= OLDEST_AGE
        )
        sheet.leave_out(beyond, "as beyond the chosen ages")


def _drop_rows_without_age(sheet: Sheet, layout: Layout) -> None:
    ages = sheet.column(layout.shared["age"])
    blank = ages.lines_with(lambda text: not text)
    # A spreadsheet's total row may add up the ages too.
    if len(ages.cells) and pd.to_numeric(ages.cells.array[-1], errors="coerce") > OLDEST_AGE:
        blank.append(ages.cells.index[-1])
    totals = ages.lines_with(is_total)
    if blank:
        rows = zip(blank, sheet.cells.loc[blank].to_numpy(), strict=True)
        totals += [line for line, row in rows if any(map(is_total, row))]
    unknown = ages.lines_with(lambda text: normal(text) in _UNKNOWN)
    for key in {"year", "cohort"} & set(layout.shared):
        totals += sheet.column(layout.shared[key]).lines_with(is_total)
    sheet.leave_out(sorted({*totals}), "as a total")
    reason = "because the age is unknown, which lowers rates"
    sheet.leave_out(sorted({*unknown} - {*totals}), reason, warn=True)
    if sheet.cells.empty:
        raise MortflowError("no row has an age.", place=sheet.place)


def _filled_down(column: Column, ages: Array) -> Column:
    """A label given once for each run of ages, as merged cells leave it, holds for the run."""
    cells: Any = column.cells.array
    given = np.asarray(cells != "")
    if given.all() or not given[0] or (given[1:] & (np.diff(ages) > 0)).any():
        return column
    column.sheet.notes.append(f'Empty cells of "{column.name}" were filled from above.')
    return Column(column.sheet, column.position, column.cells.where(given).ffill())


def _widths(column: Column) -> "pd.Series[float]":
    is_open = column.cells.str.lower().isin(["inf", "infinity", "∞", "+", "open", "-1"])
    finite = Column(column.sheet, column.position, column.cells.mask(is_open, ""))
    return numbers(finite, small=True).mask(is_open, np.inf)


def _measure(column: Column, name: str, per: float | None, ages: Array) -> Array:
    if name not in ("mx", "qx"):
        return np.asarray(numbers(column, small=name in ("ax", "ex")), float)
    bare, per_cent = column, column.cells.str.endswith("%").to_numpy()
    if per_cent.any():
        texts = column.cells.str.replace(" ?%$", "", regex=True)
        bare = Column(column.sheet, column.position, texts)
    written = numbers(bare, small=True)
    values: Array = written.to_numpy() / np.where(per_cent, 100, per or 1)
    if name == "qx" and (values > 1).any():
        remedy = _remedy_for_high(column, advice.first_schedule(written, pd.Series(ages)))
        above = pd.Series(values > 1, written.index)
        column.refuse(above, "is above 1, and so not a probability.", remedy)
    return values


def _remedy_for_high(column: Column, values: advice.ByAge) -> str:
    if scales := [per for per in advice.scales(values, "qx") if per > 1]:
        return advice.scale_advice(scales)
    if values.max() < _HIGHEST_RATE and 1 in advice.scales(values, "mx"):
        declared = column_setting("mx", column.sheet.reference(column.position))
        return f"Correct the cell. If the column holds death rates, {declared}."
    return "Correct the cell, or check that this is the right column."


def _advice_on_scale(table: pd.DataFrame) -> str:
    for name in ("qx", "mx"):
        if name in table and table[name].notna().any():
            scales = advice.scales(advice.first_schedule(table[name], table["age"]), name)
            return f" {advice.scale_advice([per for per in scales if per > 1])}".rstrip()
    return " Give counts in full."


def _one_time_key(table: Rows, sheet: Sheet, layout: Layout) -> Rows:
    """With both a cohort and a year on each row, one of them only restates the age."""
    if "cohort" not in table or "year" not in table:
        return table
    cohorts, years = len(np.unique(table["cohort"])), len(np.unique(table["year"]))

    def leave_out(key: str) -> str:
        name = sheet.reference(layout.shared[key]) if key in layout.shared else key
        return setting("columns", {name: None})

    if cohorts == years > 1:
        raise MortflowError(
            "the rows have both a cohort and a year, and could be arranged by either.",
            place=sheet.place,
            remedy=f"To follow cohorts, {leave_out('year')}. "
            f"To follow years, {leave_out('cohort')}.",
        )
    kept, dropped = ("cohort", "year") if cohorts <= years else ("year", "cohort")
    sheet.notes.append(
        f"The rows were arranged by {kept}. To arrange them by {dropped}, {leave_out(kept)}."
    )
    return table.only(name for name in table if name != dropped)

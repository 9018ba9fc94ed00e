"""A user's own counts or life table."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.observed import CLOSING_Q
from mortflow.lifetables.extinct import count_survivors
from mortflow.sources.detection import detect
from mortflow.sources.files import plain_name
from mortflow.sources.table import repeats
from mortflow.sources.table.settings import Settings
from mortflow.sources.tabular.headings import is_header
from mortflow.sources.tabular.layout import Layout, layout_of
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.remedies import column_setting, setting
from mortflow.sources.tabular.roles import note_unused
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.stacking import stacked
from mortflow.sources.tabular.widths import with_absent_ages, with_widths
from mortflow.tables.checks import COUNTS, LIFE_TABLE, Locate, check_counts, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.schedules import keys_of, label
from mortflow.tables.selection import select


def files(settings: Settings) -> list[Path]:
    return [settings.path]


def read(settings: Settings) -> Dataset:
    # Publishers give some symbols other meanings, and keep the sex or the cohort in the title.
    if not settings.columns and (source := detect(settings.path)) != "table":
        raise MortflowError(
            f"this is in the format of the `{source}` source.",
            place=str(settings.path),
            remedy=f"Write `source: {source}`; or name its `columns`, to read it as a plain table.",
        )
    sheet = read_sheet(settings.path, partial(is_header, declared=settings.columns), settings)
    layout = layout_of(sheet, settings)
    table = stacked(sheet, layout, settings)
    origins = table[["line", "position"]]

    def locate(row: Any) -> str:
        line, position = origins.loc[row]
        return sheet.column(position).locate(line) if len(layout.blocks) > 1 else sheet.locate(line)

    table = _without_repeats(table, sheet, layout, locate, settings)
    table = with_widths(table, locate, sheet.notes, uneven=settings.uneven_ages)
    table = _closed(with_absent_ages(table, sheet.warnings), sheet.notes)
    origins = table[["line", "position"]]
    if settings.exposure_scale != 1:
        table = _scaled(table, sheet, settings.exposure_scale)
    table = _with_alive(table, sheet, locate, settings)
    counted = "deaths" in table and ("alive" in table or "exposure" in table)
    measures = [name for name in (COUNTS if counted else LIFE_TABLE) if name in table]
    table = _without_empty_ends(table, measures, sheet)
    _warn_of_gaps(table, measures, sheet, layout)
    used = [
        at for block in layout.blocks.values() for name, at in block.items() if name in measures
    ]
    note_unused(sheet, {*layout.shared.values(), *layout.population, *used})
    check = check_counts if counted else check_life_table
    kept = [*keys_of(table), "age", "width", *measures, *{"absent"} & set(table)]
    table = check(table[kept], locate)
    about = About(
        settings.title or plain_name(settings.path),
        notes=tuple(dict.fromkeys(sheet.notes)),
        warnings=tuple(sheet.warnings),
    )
    return Dataset(
        "counts" if counted else "life_table", select(table, settings, sheet.place), about
    )


def _without_repeats(
    table: pd.DataFrame, sheet: Sheet, layout: Layout, locate: Locate, settings: Settings
) -> pd.DataFrame:
    summed = settings.sum_repeats and "deaths" in table
    if not (summed or repeats.repeated(table).any()):
        return table
    used = {*layout.shared.values(), *layout.population}
    used |= {at for block in layout.blocks.values() for at in block.values()}
    others = {sheet.reference(at): sheet.cells[at] for at in sheet.cells if at not in used}
    labels = pd.DataFrame(others, index=sheet.cells.index).loc[table["line"]].set_axis(table.index)
    if summed:
        table = repeats.added_up(table, labels, locate, sheet.notes)
    if repeats.repeated(table).any():
        table.attrs["population"] = "+".join(map(sheet.reference, layout.population))
        raise repeats.refusal(
            table, labels.loc[table.index], locate, lambda row: sheet.row_name(table["line"][row])
        )
    return table


def _closed(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Some publishers end a table with a q of 0.999999, where they mean 1."""
    if "qx" not in table:
        return table
    closing = table["qx"].between(CLOSING_Q, 1, inclusive="left")
    closing &= ~table.duplicated(keys_of(table), keep="last")
    if closing.any():
        notes.append(f"A last qx of {table['qx'][closing].iloc[0]:.10g} was read as 1.")
    return table.assign(qx=table["qx"].mask(closing, 1.0))


def _scaled(table: pd.DataFrame, sheet: Sheet, scale: float) -> pd.DataFrame:
    at_risk = [name for name in ("alive", "exposure") if name in table]
    if not at_risk:
        raise MortflowError(
            "`exposure_scale` is set, but there is no column of exposure or numbers alive.",
            place=sheet.place,
            remedy="Leave it out. The scale of rates is given by `per` (--per).",
        )
    sheet.notes.append(f"The population at risk was multiplied by {scale:,.10g}.")
    return table.assign(**{name: table[name] * scale for name in at_risk})


def _with_alive(
    table: pd.DataFrame, sheet: Sheet, locate: Locate, settings: Settings
) -> pd.DataFrame:
    if "deaths" not in table or "alive" in table:
        return table
    if settings.extinct:
        _require_extinction(table, sheet, locate)
        sheet.notes.append(
            "The number alive at each age is the sum of deaths at that age or later."
        )
        return count_survivors(table)
    if "lx" in table and "exposure" not in table:
        fall = table["lx"] - table.groupby(keys_of(table))["lx"].shift(-1)
        if np.allclose(fall.dropna(), table["deaths"][fall.notna()]):
            sheet.notes.append("lx falls by the deaths, and was read as the number alive.")
            return table.assign(alive=table["lx"])
    return table


def _require_extinction(table: pd.DataFrame, sheet: Sheet, locate: Locate) -> None:
    if "year" in table:
        raise MortflowError(
            "the deaths are by calendar year, and only a cohort can die out.",
            place=sheet.place,
            remedy=f"If the years are years of birth, {column_setting('cohort', 'year')}, or for "
            f"years across, {setting('across', 'cohort')}.",
        )
    groups = table.groupby(keys_of(table))
    later = table["deaths"].notna()[::-1].groupby(groups.ngroup()).cummax()[::-1]
    earlier = table["deaths"].notna().groupby(groups.ngroup()).cummax()
    for row in table.index[table["deaths"].isna() & later & earlier]:
        cause = "the deaths are missing, so the survivors at younger ages cannot be counted."
        raise MortflowError(cause, place=locate(row), remedy="Write 0 where nobody died.")
    last = table.assign(peak=groups["deaths"].transform("max")).dropna(subset="deaths")
    last = last.drop_duplicates(keys_of(table), keep="last")
    last = last[np.isfinite(last["width"]) & (last["deaths"] >= 10)]
    for row, end in last.sort_values("deaths", ascending=False).iterrows():
        cause = (
            f"{label(end[keys_of(table)].to_dict())} still had {end['deaths']:,.10g} deaths at "
            f"{end['age']:g}, the last age given, so some are probably still alive. Counting them "
            "as extinct drives the last death rates up to 1."
        )
        if end["deaths"] >= max(20, end["peak"] / 20):
            remedy = (
                f'If that row holds all later deaths too, write its age as "{end["age"]:g}+". '
                'Otherwise add a column "alive".'
            )
            raise MortflowError(cause, place=locate(row), remedy=remedy)
        if not any("probably still alive" in warning for warning in sheet.warnings):
            sheet.warnings.append(cause[0].upper() + cause[1:])


def _without_empty_ends(table: pd.DataFrame, measures: list[str], sheet: Sheet) -> pd.DataFrame:
    """A sheet's ages often run past those that a schedule has."""
    needed = ["deaths"] if "deaths" in measures else [n for n in ("mx", "qx", "lx") if n in table]
    bases = [name for name in ("alive", "exposure") if name in measures]
    for names in (needed, bases):
        if names and table[names].isna().to_numpy().all():
            raise MortflowError(
                f"the column of {' or '.join(names)} holds no numbers.",
                place=sheet.place,
                remedy="If it holds formulas, open the workbook and save it, which stores results.",
            )
    filled = table[measures].notna().any(axis=1)
    schedule = table.groupby(keys_of(table)).ngroup()
    inside = filled.groupby(schedule).cummax() & filled[::-1].groupby(schedule).cummax()[::-1]
    if not inside.all():
        sheet.notes.append(
            f"Left out, for want of any number at the youngest or oldest ages: {(~inside).sum():,} "
            f"of {len(table):,} ages, first in {sheet.row_name(table['line'][~inside].min())}."
        )
    return table[inside]


def _warn_of_gaps(table: pd.DataFrame, measures: list[str], sheet: Sheet, layout: Layout) -> None:
    blocks = {min(block.values()): block for block in layout.blocks.values()}
    for name in measures:
        gaps = table[table[name].isna() & ~table.get("absent", pd.Series(False, table.index))]
        if len(gaps) and name in (*COUNTS, "mx", "qx", "lx"):
            line, position = gaps[["line", "position"]].iloc[0]
            column = sheet.column(blocks[position].get(name, position))
            more = f" and {len(gaps) - 1:,} more" if len(gaps) > 1 else ""
            sheet.warnings.append(
                f"No number for {name} in {column.cell_name(line)}{more}: read as missing, "
                "not as 0."
            )
    if "exposure" in measures:
        for line in table["line"][(table["exposure"] == 0) & (table["deaths"] > 0)].head(1):
            sheet.warnings.append(
                f"There are deaths but no exposure in {sheet.row_name(line)}, which gives no rate."
            )

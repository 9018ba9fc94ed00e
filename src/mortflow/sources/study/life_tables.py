"""Take a study's table of rates as a data set, and say where the rates came from."""

from dataclasses import replace
from pathlib import Path

from mortflow.config.study import Origin
from mortflow.errors import MortflowError
from mortflow.sources.study.settings import Settings
from mortflow.tables.artefacts import read_table
from mortflow.tables.checks import LIFE_TABLE, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.made_tables import about_made
from mortflow.tables.schedules import keys_of
from mortflow.tables.selection import select


def as_dataset(settings: Settings, file: Path, origin: Origin, first_hand: About | None) -> Dataset:
    """`first_hand` describes the data that the study itself read, if it read any."""
    place = f'table "{settings.table}" of study "{settings.study}"'
    table = read_table(file)
    if table.empty:
        raise MortflowError("it has no rows.", place=place, remedy="The study's paper says why.")
    if not ({"age", "width"} <= set(table) and {"mx", "qx", "lx"} & set(table)):
        cause = "a life table needs the columns age, width and one of mx, qx and lx."
        raise MortflowError(cause, place=place, remedy=f"It has {', '.join(table.columns)}.")
    # Any deaths and exposure beside the rates are left behind: they are not what the rates say.
    rates = table[[*keys_of(table), "age", "width", *(c for c in LIFE_TABLE if c in table)]]
    rates = check_life_table(rates, lambda row: f"{place}, line {row + 2}")
    about = about_made(settings.study, origin, first_hand)
    about = replace(about, title=settings.title or about.title)
    return Dataset("life_table", select(rates, settings, place), about)

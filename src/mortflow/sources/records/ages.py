"""Read records that give ages. A unit is suggested only if it makes human ages of the values."""

import re

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.records.ages import Whole, is_whole, records_from_ages
from mortflow.sources.records.plausibility import doubts
from mortflow.sources.records.settings import PER_YEAR, Settings
from mortflow.sources.tabular.dates import looks_like_years
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.roles import missing_role
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.records import AGES, LONGEST_LIFE, Checked

_UNIT_IN_NAME = re.compile(r"(?<![a-z])(month|day)s?(?![a-z])")
_ADULT = 15
_BY_CHANCE = 10  # fewer values than this may all be whole without being rounded
_NOTABLE_SHARE = 0.02


def from_ages(
    table: pd.DataFrame, columns: dict[str, Column], sheet: Sheet, settings: Settings
) -> Checked:
    """`table` holds all but the ages."""
    if "died" not in table or not {"exit", "duration"} & set(columns):
        role = "exit" if "died" in table else "died"
        raise missing_role(sheet, role, f"`{role}`, which records with ages need")
    for name in ("duration_unit", "whole_durations"):
        if getattr(settings, name) and "duration" not in columns:
            raise missing_role(sheet, "duration", f"the time followed, which `{name}` is for")
    units = {role: settings.unit for role in (*AGES, "duration") if role in columns}
    if settings.duration_unit:
        units["duration"] = settings.duration_unit
    given = pd.DataFrame(
        {role: numbers(columns[role], small=unit == "years") for role, unit in units.items()}
    )
    _refuse_dates(given, columns, sheet, settings)
    given = _without_blanks(given, table["died"], columns, sheet, settings.drop_invalid)
    ages = given / [PER_YEAR[units[role]] for role in units]
    _check_ages(given, ages, columns, settings)
    if settings.unit != "years":
        sheet.notes.append(f"Ages were converted from {settings.unit} to years.")
    completed = None
    if "duration" in ages:
        completed = _completed_unit(given["duration"], table["died"], columns["duration"], settings)
        _check_durations(given, ages, columns["duration"], settings)
        ages["exit"] = ages["entry"] + ages.pop("duration")
        name = columns["duration"].name
        sheet.notes.append(f'The exit is the entry plus "{name}", in {units["duration"]}.')
    table = table.loc[ages.index].join(ages)
    checked = records_from_ages(
        table,
        sheet.locate,
        last_birthday=_last_birthday(table, "duration" in given, sheet, settings),
        exit_follows_entry="duration" in given,
        completed_unit=completed,
        drop_invalid=settings.drop_invalid,
    )
    sheet.warnings.extend(doubts(checked.table, columns, settings))
    return checked


def _refuse_dates(
    given: pd.DataFrame, columns: dict[str, Column], sheet: Sheet, settings: Settings
) -> None:
    """Numbers that are dates, and the dates of a study whose records have none."""
    entry = columns["entry"]
    if settings.unit == "years" and given["entry"].median() > OLDEST_AGE:
        if looks_like_years(entry.cells):
            entry.refuse(
                given["entry"] > OLDEST_AGE,
                "looks like a calendar year, not an age.",
                "Subtract the time of birth from entry and exit, or give full dates with `birth`.",
            )
        if "birth" in columns and _are_serial_numbers(columns["birth"]):
            entry.refuse(
                given["entry"] > OLDEST_AGE,
                "is more than a human life, in years.",
                f"For Excel's serial numbers of dates, {setting('dates', 'serial')}.",
            )
    if settings.start or settings.end:
        raise MortflowError(
            "the study has dates, but the records give ages.",
            place=sheet.place,
            remedy="Give dates of `birth`, `entry` and `exit`. Or, if the records already end with "
            "the study, leave out `start` and `end` (--start, --end).",
        )


def _are_serial_numbers(birth: Column) -> bool:
    numeric = birth.cells.str.fullmatch(r"([0-9]{1,5}(\.[0-9]+)?)?").all()
    return bool(numeric) and not looks_like_years(birth.cells)


def _without_blanks(
    given: pd.DataFrame,
    died: "pd.Series[bool]",
    columns: dict[str, Column],
    sheet: Sheet,
    drop_invalid: bool,
) -> pd.DataFrame:
    """Only a row with no age at all may be left out. One that lacks an exit is seldom typical."""
    end = "exit" if "exit" in given else "duration"
    blank = given["entry"].isna() & given[end].isna()
    if not drop_invalid or blank.all():
        columns["entry"].refuse(
            blank,
            "should be a number, and the row has no exit either.",
            f"Fill them in. To leave out rows with no ages ({blank.sum():,} of {len(blank):,}), "
            f"{setting('drop_invalid')}.",
        )
    sheet.leave_out(list(given.index[blank]), "for want of any age", warn=True)
    given = given[~blank]
    columns["entry"].refuse(given["entry"].isna(), "should be a number.", "Fill it in.")
    columns[end].refuse(
        given[end].isna() & ~died[~blank],
        "should say when this life was last seen alive.",
        "Fill it in. Without the rows of the living, mortality would come out too high.",
    )
    columns[end].refuse(
        given[end].isna(),
        "should say when this life died.",
        "Fill it in. Without the rows of deaths, mortality would come out too low.",
    )
    return given


def _check_ages(
    given: pd.DataFrame, ages: pd.DataFrame, columns: dict[str, Column], settings: Settings
) -> None:
    observed = [role for role in ("entry", "exit") if role in given]
    for role in observed:
        if "unit" not in settings.model_fields_set:
            _refuse_named_unit(columns[role], settings.unit, "unit")
    for role in reversed(observed):
        too_old = ages[role] > OLDEST_AGE
        if too_old.mean() > 0.5 and not _is_code(given[role], ages["entry"]):
            lowest, highest = given["entry"].min(), given[observed].max().max()
            choices = [
                f"In {unit}, the ages run from {lowest / size:.3g} to {highest / size:.3g} years; "
                f"if so, {setting('unit', unit)}."
                for unit, size in PER_YEAR.items()
                if highest / size <= LONGEST_LIFE
            ]
            remedy = " ".join(choices) or "Give ages in years, months or days."
        else:
            remedy = "Correct it. If it is a code for the living, give the age when last seen."
        columns[role].refuse(too_old, f"is more than a human life, in {settings.unit}.", remedy)
    for role in ("planned_exit", "latest_exit"):
        if role in ages and ages[role].min() > OLDEST_AGE:
            columns[role].refuse(
                ages[role].notna(),
                f"is more than a human life, in {settings.unit}, as is every value there.",
                "Give it as an age, in the unit of the other ages.",
            )


def _is_code(values: "pd.Series[float]", entry: "pd.Series[float]") -> bool:
    """Whether the commonest value is 999 or the like, beside entries at human ages."""
    commonest = f"{values.mode().iloc[0]:.0f}"
    return bool(re.fullmatch("9{3,}", commonest)) and entry.max() <= OLDEST_AGE


def _check_durations(
    given: pd.DataFrame, ages: pd.DataFrame, column: Column, settings: Settings
) -> None:
    unit = settings.duration_unit or settings.unit
    if settings.duration_unit is None:
        _refuse_named_unit(column, unit, "duration_unit")
    too_long = ages["entry"] + ages["duration"] > LONGEST_LIFE
    if too_long.any():
        choices = [
            f"In {other}, the longest follow-up is {given['duration'].max() / size:.3g} years; "
            f"if so, {setting('duration_unit', other)}."
            for other, size in PER_YEAR.items()
            if (ages["entry"] + given["duration"] / size).max() <= LONGEST_LIFE
        ]
        stray = too_long.mean() < 0.01 or _is_code(given["duration"][too_long], ages["entry"])
        remedy = "Correct it." if stray or not choices else " ".join(choices)
        column.refuse(too_long, f"runs past the end of any human life, in {unit}.", remedy)
    entry = given["entry"]
    could_be_years = entry.between(_ADULT, LONGEST_LIFE).all()
    if settings.unit != "years" and settings.duration_unit is None and could_be_years:
        column.sheet.warnings.append(
            f"In {unit}, nobody is older than {ages['entry'].max():.2g} years at entry. If the "
            f"ages are {entry.min():g} to {entry.max():g} years, leave out `unit` and "
            f"{setting('duration_unit', unit)}."
        )


def _refuse_named_unit(column: Column, unit: str, key: str) -> None:
    named = _UNIT_IN_NAME.search(column.name.lower())
    if named and f"{named[1]}s" != unit and "year" not in column.name.lower():
        raise MortflowError(
            f'the column "{column.name}" would be read in {unit}, but its name says {named[1]}s.',
            place=column.sheet.place,
            remedy=f"To read it in {named[1]}s, {setting(key, f'{named[1]}s')}.",
        )


def _completed_unit(
    duration: "pd.Series[float]", died: "pd.Series[bool]", column: Column, settings: Settings
) -> float | None:
    """The unit, in years, of durations that were rounded down. If they may have been, a warning."""
    unit = settings.duration_unit or settings.unit
    whole = bool(is_whole(np.asarray(duration, dtype=float)).all())
    if settings.whole_durations == "completed":
        if not whole:
            raise MortflowError(
                "`whole_durations` is set, but the durations have fractions.",
                place=column.sheet.place,
                remedy="Leave it out.",
            )
        return 1 / PER_YEAR[unit]
    matters = unit == "years" or (
        len(duration) >= _BY_CHANCE and _NOTABLE_SHARE * duration.mean() < 0.5
    )
    if settings.whole_durations is None and whole and matters and died.any():
        column.sheet.warnings.append(
            f'All durations in "{column.name}" are whole. They were read as exact, which makes the '
            f"rates too high if they were rounded down. If they are completed {unit}, "
            f"{setting('whole_durations', 'completed')}; if they are exact, or rounded to the "
            f"nearest, {setting('whole_durations', 'exact')}."
        )
    return None


def _last_birthday(
    table: pd.DataFrame, by_duration: bool, sheet: Sheet, settings: Settings
) -> tuple[Whole, ...]:
    """The columns to read as ages last birthday. If the settings do not say, none, and a warning.

    An entry that is the same for all is the age from which lives were chosen, and so exact.
    """
    entry, leaves = (bool(is_whole(table[name].to_numpy()).all()) for name in ("entry", "exit"))
    whole: list[Whole] = []
    if entry and (table["entry"].nunique() > 1 or (by_duration and settings.whole_ages)):
        whole.append("entry")
    if leaves and not (by_duration and whole):
        whole.append("exit")
    # A death in the year of entry may have been moved up to the entry.
    deaths = table["exit"][table["died"] & (table["exit"] != table["entry"])].to_numpy(dtype=float)
    if not (leaves or by_duration) and len(deaths) >= _BY_CHANCE and is_whole(deaths).all():
        whole.append("death")
    if settings.whole_ages == "last_birthday":
        if not whole:
            raise MortflowError(
                "`whole_ages` is set, but the ages have fractions.",
                place=sheet.place,
                remedy="Leave it out.",
            )
        return tuple(whole)
    if settings.whole_ages is None and table["died"].any() and whole:
        ways = (
            f"If they are ages last birthday, {setting('whole_ages', 'last_birthday')}; if they "
            f"are exact, {setting('whole_ages', 'exact')}."
        )
        if ("exit" in whole and not by_duration) or "death" in whole:
            age = table.loc[table["died"], "exit"].max()
            sheet.warnings.append(
                f"All ages at {whole[-1]} are whole. They were read as exact, so a death at "
                f"{age:.0f} counts at age {age - 1:.0f}, the year that it ends. {ways}"
            )
        elif "entry" in whole and (by_duration or len(table) >= _BY_CHANCE):
            sheet.warnings.append(
                "All ages at entry are whole. They were read as exact, which may put each entry "
                f"half a year too early. {ways}"
            )
    return ()

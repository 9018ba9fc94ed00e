"""From the sub-tables of an XTbML file to probabilities of death, or survivors, by age."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.soa.xtbml import Part, Xtbml

_MORTALITY = re.compile(r"mortality|life table|group life|CSO|^$", re.IGNORECASE)
# Some tables are filed under mortality that give something else, as the name (the first line)
# or the description (the second) shows.
_MISFILED = {
    r"^Scale\b|^.*\bfactors\b": "factors to apply to another table",
    r"^.*\bremarriage\b": "rates of remarriage",
    r"\bmonthly\b.*\brates\b": "monthly rates at sample ages",
}
_STATED_AGES = re.compile(r"Minimum Age:? (\d{1,3})\W+Maximum Age:? (\d{1,3})\b")
_FIRST_YEAR = 1000
_YOUNG_ADULTS, _MOST_Q_WHEN_YOUNG = (10, 45), 0.25
_VERY_OLD = 90
_LONG_SELECT_PERIOD = 10
_OUT_OF_LINE = 5
"""A rate this many times above or below both of its neighbours is likely to be a misprint."""


@dataclass
class Rates:
    table: pd.DataFrame
    """`age`, `width`, `qx` or `lx`, and perhaps `year` or `cohort`."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def rates_of(xml: Xtbml, part: int | None, place: str) -> Rates:
    _refuse_other_subjects(xml, place)
    by_age = _parts_by_age(xml, place)
    if part is None:
        ultimate = {number: each for number, each in by_age.items() if not _is_select(each)}
        by_age = ultimate or by_age
    rates = Rates(_joined(by_age, part, place))
    if part is None and len(by_age) < len(xml.parts):
        rates.notes.append("Of a select and ultimate table, the ultimate rates are used.")
    if len(by_age) == 1:
        _number_ages_as_stated(rates, next(iter(by_age.values())), xml)
        _use_attained_ages(rates, xml)
    if "year" in rates.table and re.search(r"(?i)generation table|cohort|birth", xml.name):
        rates.table = rates.table.rename(columns={"year": "cohort"})
    rates.table = rates.table.sort_values([*_times(rates.table), "age"], ignore_index=True)
    if _are_survivors(rates.table):
        rates.table = rates.table.rename(columns={"value": "lx"})
        _mend_survivors(rates, xml)
    else:
        rates.table = rates.table.rename(columns={"value": "qx"})
        _end_where_rates_end(rates, xml)
    rates.table = _with_widths(rates.table, xml, place)
    if "qx" in rates.table:
        _refuse_inhuman(rates.table, xml, place)
        _report_misprints(rates, xml)
        _report_early_end(rates, xml)
    return rates


def _refuse_other_subjects(xml: Xtbml, place: str) -> None:
    remedy = "Choose a mortality table."
    if not _MORTALITY.search(xml.content):
        cause = f'"{xml.name}" is a table of "{xml.content}", not of mortality from all causes.'
        raise MortflowError(cause, place=place, remedy=remedy)
    for form, subject in _MISFILED.items():
        if re.search(form, f"{xml.name}\n{xml.description}", re.IGNORECASE):
            cause = f'"{xml.name}" gives {subject}, not yearly probabilities of death.'
            raise MortflowError(cause, place=place, remedy=remedy)


def _parts_by_age(xml: Xtbml, place: str) -> dict[int, Part]:
    """The sub-tables by age, or by age and calendar year, under their numbers."""
    parts = [Part(part.description, _with_true_axes(part.values)) for part in xml.parts]
    by_age = {
        number: part
        for number, part in enumerate(parts, 1)
        if set(part.values) - {"year"} == {"age", "value"}
    }
    if not by_age:
        axes = " and ".join(parts[-1].values.columns[:-1])
        raise MortflowError(
            f'"{xml.name}" gives rates by {axes}, and none by age alone.',
            place=place,
            remedy="Choose an aggregate table, or one with ultimate rates.",
        )
    return by_age


def _with_true_axes(values: pd.DataFrame) -> pd.DataFrame:
    """An axis named "year" may count the years since entry, or have changed names with age."""
    if "year" not in values or values["year"].min() >= _FIRST_YEAR:
        return values
    if "age" in values and values["age"].min() >= _FIRST_YEAR:
        return values.rename(columns={"age": "year", "year": "age"})
    return values.rename(columns={"year": "years since entry"})


def _is_select(part: Part) -> bool:
    """A select period of one year has no axis of durations to show it."""
    words = part.description.lower()
    return "select" in words and "ultimate" not in words


def _joined(by_age: dict[int, Part], part: int | None, place: str) -> pd.DataFrame:
    """The part asked for, or all of them if each goes on where the last stopped."""
    if part in by_age:
        return by_age[part].values
    joined = pd.concat([each.values for each in by_age.values()], ignore_index=True)
    if part is None and (len(by_age) == 1 or (joined["age"].diff()[1:] > 0).all()):
        return joined
    choices = "; ".join(f"{number}: {each.description}" for number, each in by_age.items())
    raise MortflowError(
        f"there is no part {part} by age." if part else "several sub-tables cover the same ages.",
        place=place,
        remedy=f"Set `part` to one of these. {choices}",
    )


def _number_ages_as_stated(rates: Rates, part: Part, xml: Xtbml) -> None:
    """Cells numbered from 1 are positions, if the description gives as many ages from another."""
    stated, ages = _STATED_AGES.search(part.description), rates.table["age"]
    if stated and ages.min() == 1 < int(stated[1]) == int(stated[2]) - ages.max() + 1:
        rates.table = rates.table.assign(age=ages + int(stated[1]) - 1)
        rates.notes.append(
            f"The cells of {xml.called} are numbered from 1. They are read as ages {stated[1]} to "
            f"{stated[2]}, as its description says."
        )


def _use_attained_ages(rates: Rates, xml: Xtbml) -> None:
    """Ultimate rates may be listed by age at entry, as one more column of the select table.

    They then exceed its last column at the same age. By attained age they would be far below it.
    """
    select = xml.parts[0].values
    if list(select) != ["age", "duration", "value"] or "year" in rates.table:
        return
    period = select["duration"].nunique()
    last = select[select["duration"] == select["duration"].max()]
    both = rates.table.merge(last[last["age"] >= _YOUNG_ADULTS[1]], on="age")
    if period >= _LONG_SELECT_PERIOD and (both["value_x"] > both["value_y"]).mean() > 0.9:
        rates.table = rates.table.assign(age=rates.table["age"] + period)
        rates.notes.append(
            f"The ultimate rates of {xml.called} are listed by age at entry, so {period} years "
            "were added to each age."
        )


def _times(table: pd.DataFrame) -> list[str]:
    return [time for time in ("year", "cohort") if time in table]


def _are_survivors(table: pd.DataFrame) -> bool:
    """Survivors start from a radix of at least 1, and fall but for a rare misprint."""
    first = ~table.duplicated(_times(table)) if _times(table) else table.index == 0
    steps = table["value"].diff()[~first]
    starts_whole = (table["value"][first] >= 1).all()
    return bool(starts_whole and (steps < 0).any() and (steps > 0).mean() < 0.05)


def _mend_survivors(rates: Rates, xml: Xtbml) -> None:
    """Where survivors rise, one of the two values is misprinted: that farther out of line."""
    table = rates.table
    lx, ages = table["lx"], table["age"]
    before, after = lx.shift(), lx.shift(-1)
    inner = (ages.diff() == 1) & (ages.diff(-1) == -1) & (before >= after)
    between = ((before + after) / 2).where(inner)
    misfit = (lx - between).abs()
    for row in table.index[(lx > before) & (ages.diff() > 0)]:
        suspects = misfit.loc[[row - 1, row]].dropna()
        if len(suspects):
            wrong = int(suspects.index[int(suspects.argmax())])
            rates.warnings.append(
                f"In {xml.called}, the {lx[wrong]:,.10g} survivors at age {ages[wrong]:g} are "
                f"out of order. They were replaced by {between[wrong]:,.10g}, the mean of those at "
                "the ages on either side."
            )
            table.loc[wrong, "lx"] = between[wrong]


def _end_where_rates_end(rates: Rates, xml: Xtbml) -> None:
    """Some tables are padded with zeros, or go on after everyone has died."""
    table = rates.table
    if _times(table):
        return
    qx = table["qx"]
    credible = (table["age"] < _VERY_OLD) | (qx * _OUT_OF_LINE**2 > qx.cummax())
    after_the_end = ((qx == 1).cummax() & (qx < 1)).cummax() | ~credible[::-1].cummax()[::-1]
    if after_the_end.any() and not after_the_end.all():
        rates.table = table[~after_the_end]
        rates.notes.append(
            f"Ages from {table['age'][after_the_end].min():g} of {xml.called} are left out: their "
            "rates are at or near zero, or follow a q of 1."
        )


def _with_widths(table: pd.DataFrame, xml: Xtbml, place: str) -> pd.DataFrame:
    """Ages in steps mean groups only in an abridged table; elsewhere they are sample ages."""
    ages = np.unique(table["age"])
    steps = np.diff(ages)
    if (steps == 1).all():
        return table.assign(width=1.0)
    if "qx" in table and "abridged" not in f"{xml.name} {xml.description} {xml.comments}".lower():
        raise MortflowError(
            f"there is no rate for age {ages[:-1][steps > 1][0] + 1:g}, and the table does not "
            "say that it is abridged.",
            place=place,
            remedy='If each rate covers a whole age group, write "abridged" in the table\'s name.',
        )
    closed_by_certain_death = "qx" in table and (table["qx"][table["age"] == ages[-1]] == 1).all()
    widths = np.append(steps, np.inf if closed_by_certain_death else steps[-1])
    return table.assign(width=widths[np.searchsorted(ages, table["age"])])


def _refuse_inhuman(table: pd.DataFrame, xml: Xtbml, place: str) -> None:
    young = table.loc[table["age"].between(*_YOUNG_ADULTS) & (table["width"] == 1), "qx"]
    if len(young) >= 10 and _MOST_Q_WHEN_YOUNG < young.median() <= 1:
        raise MortflowError(
            f'in "{xml.name}" the values for young adults are about {young.median():.2g}, too high '
            "to be probabilities of death.",
            place=place,
            remedy="Choose a mortality table. If they are per 1,000 or per cent, divide them.",
        )


def _report_misprints(rates: Rates, xml: Xtbml) -> None:
    """Only where the two neighbours agree: raw rates from few deaths jump about everywhere."""
    qx, ages = rates.table["qx"], rates.table["age"]
    beside = pd.concat([qx.shift(), qx.shift(-1)], axis=1)
    low, high = beside.min(axis=1, skipna=False), beside.max(axis=1, skipna=False)
    steady = (ages.diff() == 1) & (ages.diff(-1) == -1) & (high < 2 * low)
    odd = steady & (qx > 0) & ((qx * _OUT_OF_LINE < low) | (qx > high * _OUT_OF_LINE))
    rates.warnings += [
        f"In {xml.called}, q is {qx[row]:g} at age {ages[row]:g}, but {low[row]:g} and "
        f"{high[row]:g} beside it. It may be a misprint or chance, and is kept as published."
        for row in qx.index[odd][:3]
    ]


def _report_early_end(rates: Rates, xml: Xtbml) -> None:
    """As tables of employees, deferred pensioners and children do."""
    if (alive := np.prod(1 - rates.table["qx"].to_numpy())) > 0.5:
        rates.warnings.append(
            f"The rates of {xml.called} end at age {rates.table['age'].max():g}, which {alive:.0%} "
            "of its lives outlive. A life expectancy would rest on rates that it does not give."
        )

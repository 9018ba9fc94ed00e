"""What the columns of individual records hold, and whether a life ended in death."""

import shlex
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.tabular import roles
from mortflow.sources.tabular.headings import AGE_NAMES, KEY_NAMES
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.remedies import column_setting, quoted, shortened
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.records import LONGEST_LIFE
from mortflow.wording import span

NAMES = {word: key for word, key in KEY_NAMES.items() if key != "year"} | roles.vocabulary(
    {
        "entry": "enter entered start entryage ageatentry ageentry agein startage entrydate "
        "dateofentry dateentry startdate datein doe ltrunc",
        "exit": "stop end exitage ageatexit ageexit ageout endage exitdate dateofexit dateexit "
        "enddate dateout dox",
        "died": "dead death deaths event status vitalstatus deceased isdead",
        "birth": "born dob birthdate dateofbirth datebirth birthday",
        "death_date": "dod dateofdeath datedeath",
        "duration": "followup followuptime yearsfollowed timefollowed futime "
        "followupdays followupmonths followupyears",
        "weight": "weights",
        "planned_exit": "plannedexitage plannedexitdate scheduledexit",
        "latest_exit": "latestexitage latestexitdate rtrunc",
        "id": "personid pid memberid patientid subjectid individualid lifeid",
    }
)
_AGE_OR_DURATION = {"time", "t", "years", "survivaltime", "survival"}
_AGE_AT_START = {"age", "ageyears", "age0", "baselineage", "ageatbaseline", "ageatdiagnosis"}
_DIED_OR_CENSORED = {"cens", "censor", "censored", "censoring", "delta"}
_FREQUENCIES = {"count", "n", "number", "lives", "freq", "frequency", "wt"}
_OUTCOMES = {
    True: "1 yes y true t died dead death deceased d oui ja",
    False: "0 no n false f alive living survived censored withdrawn withdrew lapsed active "
    "non nein",
}
_BODY_WEIGHTS = (25, 450)  # in kilograms or pounds
_MOST_CODES = 8
_DIED = {word: died for died, words in _OUTCOMES.items() for word in words.split()}


def is_header(names: list[str], declared: roles.Declared) -> bool:
    """Whether these name an entry or a birth, and the end of observation."""
    own = roles.mentions(declared)
    found = {NAMES.get(word) for word in (roles.plain(name.partition("(")[0]) for name in names)}
    if sum(roles.plain(name) in own for name in names) > 1 or found & {"entry", "exit"}:
        found |= {NAMES.get(word) for word in own}
    ends = found & {"exit", "duration", "death_date", "latest_exit"}
    return bool(
        (found & {"entry", "birth"} and (ends or "died" in found)) or (ends and "died" in found)
    )


def positions_of(
    sheet: Sheet, declared: roles.Declared, *, needs_outcome: bool = False
) -> dict[str, int]:
    """The position of each role. `needs_outcome` asks for `died` even beside a date of death."""
    given = roles.declared_roles(sheet, declared, set(NAMES.values()))
    taken = {*given.values(), *roles.left_out(sheet, declared)}
    candidates = defaultdict(list)
    for position, name in enumerate(sheet.names):
        role = NAMES.get(roles.plain(name))
        if role and role not in given and position not in taken:
            candidates[role].append(position)
    if len(candidates.get("id", ())) > 1:  # a row's own number, and its person's
        candidates["id"] = [min(candidates["id"], key=lambda at: sheet.cells[at].nunique())]
    found = {role: roles.only_one(sheet, role, at) for role, at in candidates.items()} | given
    if "exit" in found:
        found.pop("exit" if "duration" in given and "exit" not in given else "duration", None)
    spare = [
        sheet.column(at) for at in range(len(sheet.names)) if at not in {*taken, *found.values()}
    ]
    if "entry" not in found:
        raise _no_entry(sheet, spare, "duration" in found)
    if not {"exit", "duration", "death_date"} & set(found):
        raise _no_exit(sheet.column(found["entry"]), spare)
    if "died" not in found and (needs_outcome or not {"death_date", "latest_exit"} & set(found)):
        raise _no_outcome(sheet, spare)
    for column in _named(spare, _FREQUENCIES) if "weight" not in found else ():
        if (_plain_numbers(column) >= 0).all():
            sheet.warnings.append(
                f'Each row was counted as one life. If "{column.name}" gives the number of lives, '
                f"{column_setting('weight', column.name)}."
            )
    return found


def _no_entry(sheet: Sheet, spare: list[Column], has_duration: bool) -> MortflowError:
    ages = {word for word, role in AGE_NAMES.items() if role == "age"} - {"ageatdeath", "x"}
    for column in _named(spare, ages) if has_duration else ():
        return MortflowError(
            f'the column "{column.name}" may hold the age at entry or the age at exit.',
            place=sheet.place,
            remedy=f"If follow-up began at that age, {column_setting('entry', column.name)}.",
        )
    return roles.missing_role(sheet, "entry", "the age or date of entry")


def _no_exit(entry: Column, spare: list[Column]) -> MortflowError:
    for column in _named(spare, _AGE_OR_DURATION):
        name, time, start = column.name, _plain_numbers(column), _plain_numbers(entry)
        as_exit, as_duration = column_setting("exit", name), column_setting("duration", name)
        in_years = start.max() <= LONGEST_LIFE
        if (time < start).mean() > 0.05 or (in_years and time.max() > LONGEST_LIFE):
            cause, remedy = (
                "cannot be the age at exit",
                f"If it is the time followed, {as_duration}.",
            )
        elif in_years and (start + time).max() > LONGEST_LIFE:
            cause, remedy = "may hold the age at exit", f"If it does, {as_exit}."
        else:
            cause = "may hold the age at exit or the time followed"
            remedy = f"Either {as_exit} or {as_duration}."
        return MortflowError(
            f'the column "{name}" {cause}.', place=entry.sheet.place, remedy=remedy
        )
    return roles.missing_role(entry.sheet, "exit", "the age or date of exit")


def _no_outcome(sheet: Sheet, spare: list[Column]) -> MortflowError:
    for column in _named(spare, _DIED_OR_CENSORED):
        return MortflowError(
            f'in the column "{column.name}", 1 may mean a death or that the life was censored.',
            place=sheet.place,
            remedy=f"If it means a death, {column_setting('died', column.name)}. If it means "
            "censored, do that and also set `status_codes: {0: died, 1: alive}` "
            "(--status-codes 0=died,1=alive).",
        )
    return roles.missing_role(sheet, "died", "whether the life died")


def deaths(column: Column, codes: Mapping[str, str] = {}) -> "pd.Series[bool]":
    """With `codes`, nothing is assumed: where 2 is a death, 1 is seldom one."""
    known = {_code(code): outcome == "died" for code, outcome in codes.items()}
    found = column.each((lambda text: known.get(_code(text))) if codes else _died)
    column.refuse(
        found.isna() & (column.cells == ""),
        "does not say whether the life died.",
        "Fill it in on every row.",
    )
    if found.isna().any():
        seen = sorted(column.cells.unique().tolist())
        if len(seen) > _MOST_CODES:
            remedy = (
                f"The column holds {quoted(seen, _MOST_CODES)}. Name the column that tells deaths "
                f"from the living: {column_setting('died')}. If it is this one, give each code's "
                "meaning with `status_codes` (--status-codes)."
            )
        else:
            pairs = [(shortened(code), codes.get(code, "?")) for code in seen]
            remedy = (
                f"Set `status_codes: {{{', '.join(map(': '.join, pairs))}}}` "
                f"(--status-codes {','.join(map('='.join, pairs))}), with died or alive for each ?."
            )
        column.refuse(found.isna(), "does not say whether the life died.", remedy)
    return found.astype(bool)


def unused_age(columns: dict[str, Column], above: float) -> Column | None:
    """A column that has no role, is named as an age, and holds ages mostly `above` some value."""
    sheet, used = columns["entry"].sheet, {column.name for column in columns.values()}
    for position, name in enumerate(sheet.names):
        if name not in used and roles.plain(name) in _AGE_AT_START:
            column = sheet.column(position)
            if above < _plain_numbers(column).median() <= LONGEST_LIFE:
                return column
    return None


def column_left_out(name: str) -> str:
    return f"leave the column out with `columns: {{{name}: null}}` (--columns {shlex.quote(name)}=)"


def weights(column: Column, declared: roles.Declared) -> "pd.Series[float]":
    values = numbers(column)
    column.refuse(values.isna(), "should be the number of lives in this row.", "Fill it in.")
    if "weight" not in roles.mentions(declared) and values.between(*_BODY_WEIGHTS).all():
        column.sheet.warnings.append(
            f'Each row was counted as {span(values)} lives, by "{column.name}". '
            f"If that is the weight of a body, {column_left_out(column.name)}."
        )
    return values


def _code(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text.strip().casefold()


def _died(text: str) -> bool | None:
    code = _code(text)
    if isinstance(code, float):
        return {0.0: False, 1.0: True}.get(code)
    return None if any(map(str.isdigit, text)) else _DIED.get(normal(text))


def _named(columns: list[Column], words: set[str]) -> list[Column]:
    return [column for column in columns if roles.plain(column.name) in words]


def _plain_numbers(column: Column) -> "pd.Series[float]":
    """Good enough to choose advice by. NaN for what is not a number."""
    return pd.to_numeric(column.cells.str.replace(",", "."), errors="coerce").astype(float)

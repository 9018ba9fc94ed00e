"""What the columns of individual records hold, and whether a life ended in death."""

from collections import defaultdict

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.tabular import roles
from mortflow.sources.tabular.headings import KEY_NAMES
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.remedies import column_setting
from mortflow.sources.tabular.sheet import Column, Sheet

NAMES = {word: key for word, key in KEY_NAMES.items() if key != "year"} | roles.vocabulary(
    {
        "entry": "enter entered start entryage ageatentry ageentry agein startage entrydate "
        "dateofentry dateentry startdate datein doe",
        "exit": "stop end exitage ageatexit ageexit ageout endage exitdate dateofexit dateexit "
        "enddate dateout dox",
        "died": "dead death deaths event status vitalstatus deceased isdead",
        "birth": "born dob birthdate dateofbirth datebirth birthday",
        "death_date": "dod dateofdeath datedeath",
        "duration": "followup followuptime yearsfollowed timefollowed futime",
        "weight": "weights",
        "planned_exit": "plannedexitage plannedexitdate scheduledexit",
    }
)
_AGE_OR_DURATION = {"time", "t", "years", "survivaltime", "survival"}
_DIED_OR_CENSORED = {"cens", "censor", "censored", "censoring", "delta"}
_FREQUENCIES = {"count", "n", "number", "lives", "freq", "frequency", "wt"}
_OUTCOMES = {
    True: "1 yes y true t died dead death deceased d oui ja",
    False: "0 no n false f alive living survived censored withdrawn withdrew lapsed active "
    "non nein",
}
_DIED = {word: died for died, words in _OUTCOMES.items() for word in words.split()}


def is_header(names: list[str], declared: roles.Declared) -> bool:
    """Whether these name an entry or a birth, and the end of observation."""
    own = roles.mentions(declared)
    found = {NAMES.get(word) for word in (roles.plain(name.partition("(")[0]) for name in names)}
    if sum(roles.plain(name) in own for name in names) > 1 or found & {"entry", "exit"}:
        found |= {NAMES.get(word) for word in own}
    ends = found & {"exit", "duration", "death_date"}
    return bool(
        (found & {"entry", "birth"} and (ends or "died" in found)) or (ends and "died" in found)
    )


def positions_of(sheet: Sheet, declared: roles.Declared) -> dict[str, int]:
    given = roles.declared_roles(sheet, declared, set(NAMES.values()))
    taken = {*given.values(), *roles.left_out(sheet, declared)}
    candidates = defaultdict(list)
    for position, name in enumerate(sheet.names):
        role = NAMES.get(roles.plain(name))
        if role and role not in given and position not in taken:
            candidates[role].append(position)
    found = {role: roles.only_one(sheet, role, at) for role, at in candidates.items()} | given
    if "exit" in found:
        found.pop("exit" if "duration" in given and "exit" not in given else "duration", None)
    if "entry" not in found:
        raise roles.missing_role(sheet, "entry", "the age or date of entry")
    if not {"exit", "duration", "death_date"} & set(found):
        for name in _named(sheet, _AGE_OR_DURATION):
            raise MortflowError(
                f'the column "{name}" may hold the age at exit or the time followed.',
                place=sheet.place,
                remedy=f"Either {column_setting('exit', name)} or "
                f"{column_setting('duration', name)}.",
            )
        raise roles.missing_role(sheet, "exit", "the age or date of exit")
    if not {"died", "death_date"} & set(found):
        for name in _named(sheet, _DIED_OR_CENSORED):
            raise MortflowError(
                f'in the column "{name}", 1 may mean a death or that the life was censored.',
                place=sheet.place,
                remedy=f"If it means a death, {column_setting('died', name)}. Otherwise add a "
                'column "died".',
            )
        raise roles.missing_role(sheet, "died", "whether the life died")
    for name in _named(sheet, _FREQUENCIES) if "weight" not in found else ():
        sheet.warnings.append(
            f'Each row was counted as one life. If "{name}" gives the number of lives, '
            f"{column_setting('weight', name)}."
        )
    return found


def deaths(column: Column) -> "pd.Series[bool]":
    found = column.each(_died)
    column.refuse(
        found.isna(),
        "does not say whether the life died.",
        'Write 1 or "yes" for a death, and 0 or "no" otherwise.',
    )
    return found.astype(bool)


def _died(text: str) -> bool | None:
    try:
        return {0.0: False, 1.0: True}.get(float(text.replace(",", ".")))
    except ValueError:
        return None if any(map(str.isdigit, text)) else _DIED.get(normal(text))


def _named(sheet: Sheet, words: set[str]) -> list[str]:
    return [name for name in sheet.names if roles.plain(name) in words]

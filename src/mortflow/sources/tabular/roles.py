"""Which column plays which part: by the user's `columns` setting first, then by its usual name."""

import re
from collections.abc import Collection, Mapping

from mortflow.errors import MortflowError
from mortflow.sources.tabular.framing import SCALE
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.remedies import column_setting, quoted
from mortflow.sources.tabular.sheet import Sheet
from mortflow.suggestions import suggest

Declared = Mapping[str, str | None]

_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]{2,})[)\]]\s*$")


def vocabulary(spellings: Mapping[str, str]) -> dict[str, str]:
    """{spelling: role}, from {role: its other spellings, parted by spaces}."""
    return {
        word: role for role, words in spellings.items() for word in (normal(role), *words.split())
    }


def plain(name: str) -> str:
    """A column's name for look-up. A unit in brackets is dropped, unless it changes the scale."""
    unit = _BRACKETS.search(name[:200])
    if unit and not SCALE.search(unit[1]):
        name = name[: unit.start()]
    return normal(name) + ("percent" if re.search("[%‰]", name) else "")


def mentions(declared: Declared) -> set[str]:
    """Every name in the setting, whichever side it is on, for recognising the header row."""
    return {plain(name) for pair in declared.items() for name in pair if name} - {""}


def declared_roles(sheet: Sheet, declared: Declared, roles: Collection[str]) -> dict[str, int]:
    """{role: position} for the `columns` setting, which may be written either way round."""
    positions: dict[str, int] = {}
    for role, name in declared.items():
        if not name:
            continue
        backwards = role not in roles or (_matches(sheet, role) and not _matches(sheet, name))
        if name in roles and backwards:
            role, name = name, role
        if role not in roles:
            raise MortflowError(
                f'`columns` has "{role}", which is not a part that a column can play.',
                place=sheet.place,
                remedy=suggest(role, roles),
            )
        positions[role] = position_of(sheet, name)
    if len(set(positions.values())) < len(positions):
        raise MortflowError("`columns` gives one column two parts.", place=sheet.place)
    return positions


def left_out(sheet: Sheet, declared: Declared) -> set[int]:
    """The columns that the setting maps to nothing."""
    return {position_of(sheet, name) for name, role in declared.items() if not role}


def position_of(sheet: Sheet, name: str) -> int:
    found = _matches(sheet, name)
    if len(found) == 1:
        return found[0]
    if found:
        cause, remedy = f'{len(found)} columns are named "{name}".', "Rename all but one of them."
    else:
        cause, remedy = f'there is no column "{name}".', f"The columns are {names_of(sheet)}."
    raise MortflowError(cause, place=sheet.place, remedy=remedy)


def only_one(sheet: Sheet, role: str, positions: list[int]) -> int:
    """The single column for a role. One that bears the role's own name beats its synonyms."""
    exact = [at for at in positions if normal(sheet.names[at]) == normal(role)]
    if len(exact or positions) == 1:
        return (exact or positions)[0]
    names = [sheet.names[position] for position in positions]
    distinct = len(set(names)) == len(names)
    raise MortflowError(
        f"the columns {quoted(names)} could each be `{role}`.",
        place=sheet.place,
        remedy=f"To choose, {column_setting(role, names[0])}." if distinct else "Rename one.",
    )


def missing_role(sheet: Sheet, role: str, meaning: str) -> MortflowError:
    return MortflowError(
        f"no column was recognised as {meaning}. The columns are {names_of(sheet)}.",
        place=sheet.place,
        remedy=f'Name it "{role}", or {column_setting(role)}.',
    )


def names_of(sheet: Sheet) -> str:
    return quoted([name for name in sheet.names if name])


def note_unused(sheet: Sheet, used: Collection[int]) -> None:
    if unused := [name for at, name in enumerate(sheet.names) if name and at not in used]:
        sheet.notes.append(f"Columns not used: {quoted(unused)}.")


def _matches(sheet: Sheet, name: str) -> list[int]:
    exact = [at for at, own in enumerate(sheet.names) if own == name]
    return exact or [at for at, own in enumerate(sheet.names) if normal(own) == normal(name) != ""]

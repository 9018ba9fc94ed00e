"""Which column plays which part: by the user's `columns` setting first, then by its usual name."""

import re
from collections.abc import Collection, Mapping

from mortflow.config.cells import column_number
from mortflow.errors import MortflowError
from mortflow.sources.tabular.framing import SCALE
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.remedies import column_setting, quoted, shortened
from mortflow.sources.tabular.sheet import Sheet
from mortflow.suggestions import suggest
from mortflow.wording import listing

Declared = Mapping[str, str | None]

LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?")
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


def lacks_a_named_column(names: list[str], declared: Declared) -> bool:
    """A row of data may hold the name of a part, such as "qx", but not that of its column."""
    present = {plain(name) for name in names}
    return any(
        plain(role) in present and plain(name) not in present and not LETTERS.fullmatch(name)
        for role, name in declared.items()
        if name and any(re.fullmatch(r"\d{1,3}([.,]\d+)?", cell) for cell in names)
    )


def declared_roles(sheet: Sheet, declared: Declared, roles: Collection[str]) -> dict[str, int]:
    """{role: position} for the `columns` setting, where each role has one column."""
    found = declared_columns(sheet, declared, roles)
    return {role: single(sheet, role, positions) for role, positions in found.items()}


def declared_columns(
    sheet: Sheet, declared: Declared, roles: Collection[str]
) -> dict[str, list[int]]:
    """{role: positions} for the `columns` setting, which may be written either way round."""
    found: dict[str, list[int]] = {}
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
        found[role] = positions_of(sheet, name)
    taken = [position for positions in found.values() for position in positions]
    if len(set(taken)) < len(taken):
        raise MortflowError("`columns` gives one column two parts.", place=sheet.place)
    return found


def left_out(sheet: Sheet, declared: Declared) -> set[int]:
    """The columns that the setting maps to nothing."""
    return {at for name, role in declared.items() if not role for at in positions_of(sheet, name)}


def single(sheet: Sheet, role: str, positions: list[int]) -> int:
    if len(positions) > 1:
        cause = f"`{role}` is given {len(positions)} columns, but takes one."
        raise MortflowError(cause, place=sheet.place, remedy="Name one of them.")
    return positions[0]


def position_of(sheet: Sheet, name: str) -> int:
    return single(sheet, name, positions_of(sheet, name))


def positions_of(sheet: Sheet, text: str) -> list[int]:
    """The columns meant by a name, a letter, a run such as B:E, or several joined by "+"."""
    if found := _located(sheet, text):
        return found
    parts = [_located(sheet, part.strip()) for part in re.split("[+,]", text)]
    if not all(parts):
        last = sheet.letter(len(sheet.names) - 1)
        raise MortflowError(
            f'there is no column "{shortened(text)}".',
            place=sheet.place,
            remedy=f"The columns are {names_of(sheet)}, or by letter {sheet.letter(0)} to {last}.",
        )
    return [position for part in parts for position in part]


def _located(sheet: Sheet, text: str) -> list[int]:
    """A name comes before a letter, so that "D" may be the deaths. D:D is the letter alone."""
    lettered = LETTERS.fullmatch(text)
    named = [] if lettered and lettered[2] else _matches(sheet, text)
    if len(named) > 1:
        raise MortflowError(
            f'{len(named)} columns are named "{shortened(text)}".',
            place=sheet.place,
            remedy=f"Give the letter of one: {listing(map(sheet.reference, named), joiner='or')}.",
        )
    if named or not lettered:
        return named
    first, last = (column_number(end or lettered[1]) for end in lettered.groups())
    run = range(first - sheet.first_column, last - sheet.first_column + 1)
    return list(run) if run and run[0] >= 0 and run[-1] < len(sheet.names) else []


def only_one(sheet: Sheet, role: str, positions: list[int]) -> int:
    """The single column for a role. One that bears the role's own name beats its synonyms."""
    exact = [at for at in positions if normal(sheet.names[at]) == normal(role)]
    if len(exact or positions) == 1:
        return (exact or positions)[0]
    names = [sheet.names[position] for position in positions]
    raise MortflowError(
        f"the columns {quoted(names)} could each be `{role}`.",
        place=sheet.place,
        remedy="If the first is the one that you want, "
        f"{column_setting(role, sheet.reference(positions[0]))}.",
    )


def missing_role(sheet: Sheet, role: str, meaning: str, remedy: str = "") -> MortflowError:
    return MortflowError(
        f"no column was recognised as {meaning}. The columns are {names_of(sheet)}.",
        place=sheet.place,
        remedy=remedy or f'Name it "{role}", or {column_setting(role)}.',
    )


def names_of(sheet: Sheet) -> str:
    return quoted([name for name in sheet.names if name])


def note_unused(sheet: Sheet, used: Collection[int]) -> None:
    if unused := [name for at, name in enumerate(sheet.names) if name and at not in used]:
        sheet.notes.append(f"Columns not used: {quoted(unused)}.")


def _matches(sheet: Sheet, name: str) -> list[int]:
    exact = [at for at, own in enumerate(sheet.names) if own == name]
    return exact or [at for at, own in enumerate(sheet.names) if normal(own) == normal(name) != ""]

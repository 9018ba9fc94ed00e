"""Which columns of a block give its mortality, where a name has more than one meaning."""

import re
from collections import defaultdict

from mortflow.errors import MortflowError
from mortflow.sources.table.settings import Settings
from mortflow.sources.tabular import roles
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.remedies import column_setting, setting
from mortflow.sources.tabular.sheet import Sheet

_LIVES_OR_YEARS = {
    *("population", "pop", "popn", "n", "lives", "atrisk", "numberatrisk", "nrisk", "exposed"),
    *("exposedtorisk", "etr", "exp", "persons", "people", "totalpopulation", "populationatrisk"),
}
_RATES = {"rate", "mortality", "mortalityrate"}


def measures_of(sheet: Sheet, found: dict[str, list[int]], given: dict[str, int]) -> dict[str, int]:
    """Settle the symbols whose meaning rests on letter case: lx, Lx, dx, Dx, ex and Ex."""
    found = defaultdict(list, {role: list(positions) for role, positions in found.items()})

    def spelt(role: str, *symbols: str) -> list[int]:
        return [at for at in found[role] if re.sub(r"\W", "", sheet.names[at]) in symbols]

    def has(*names: str) -> bool:
        return any(found[name] or name in given for name in names)

    def move(positions: list[int], old: str, new: str) -> None:
        found[new], found[old] = positions, [at for at in found[old] if at not in positions]

    if len(found["lx"]) == 2:
        move((spelt("lx", "Lx", "nLx") or found["lx"])[-1:], "lx", "Lx")
    elif has("qx", "mx", "deaths") or "lx" in given or spelt("lx", "nLx"):
        move(spelt("lx", "Lx", "nLx"), "lx", "Lx")
    found["ax"] = spelt("ax", "ax") or found["ax"]  # A(x) is the value of an insurance
    rates = has("qx", "mx", "lx", "Tx")
    cased = spelt("lx", "lx") or spelt("ex", "ex")
    if not has("exposure") and has("deaths", "dx"):
        if not rates and not has("alive"):
            move(spelt("ex", "Ex") or spelt("ex", "ex", "EX"), "ex", "exposure")
        elif (has("deaths") or spelt("dx", "Dx")) and (cased or not has("lx", "Lx", "Tx")):
            move(spelt("ex", "Ex"), "ex", "exposure")
    if not has("deaths") and (
        has("alive", "exposure") or not rates or (cased and spelt("dx", "Dx"))
    ):
        move(spelt("dx", "Dx") or found["dx"], "dx", "deaths")
    if not has("deaths", "lx"):
        move(spelt("alive", "survivors", "Survivors", "SURVIVORS"), "alive", "lx")
    for symbol in ("dx", "ex"):
        found[symbol] = spelt(symbol, symbol) or found[symbol]
    chosen = {role: at for role, at in found.items() if at and role not in given}
    return {role: roles.only_one(sheet, role, at) for role, at in chosen.items()} | given


def note_readings(sheet: Sheet, measures: dict[str, int]) -> None:
    """Say how a symbol was read where books differ on its meaning."""
    names = {role: sheet.names[position] for role, position in measures.items()}
    if normal(names.get("alive", "")) == "nx" and "exposure" not in names:
        sheet.notes.append(
            f'"{names["alive"]}" was read as the number who reach each exact age. For a mid-year '
            f"population, {column_setting('exposure', names['alive'])}."
        )
    if names.get("lx") == "Lx" and "Lx" not in names:
        sheet.notes.append('"Lx" was read as the survivors lx, not as the years that they live.')
    if set(names) == {"lx", "dx"}:
        sheet.notes.append(
            "lx and dx were read as a life table. If they count real people, "
            f"{column_setting('alive', names['lx'])}."
        )


def require_mortality(
    sheet: Sheet, measures: dict[str, int], free: list[int], settings: Settings
) -> None:
    counted = "deaths" in measures and (settings.extinct or {"alive", "exposure"} & set(measures))
    if counted or {"mx", "qx", "lx"} & set(measures):
        return
    names = [sheet.names[at] for at in free if at not in measures.values()]
    base = next((name for name in names if roles.plain(name) in _LIVES_OR_YEARS), None)
    rate = next((name for name in names if roles.plain(name) in _RATES), None)
    if "deaths" in measures and base:
        cause = f'the column "{base}" may count lives at exact ages or person-years.'
        remedy = (
            f"For person-years or a mid-year population, {column_setting('exposure', base)}. "
            f"For those who reach each age, {column_setting('alive', base)}."
        )
    elif rate:
        cause = f'the column "{rate}" may hold death rates or probabilities of dying.'
        remedy = f"Either {column_setting('mx', rate)} or {column_setting('qx', rate)}."
    elif "deaths" in measures:
        cause = f"there are deaths, but no lives or exposure, among {roles.names_of(sheet)}."
        remedy = (
            f'Add a column "alive" or "exposure", or {column_setting("exposure")}. If these are '
            f"all the deaths of a cohort that has died out, {setting('extinct')}."
        )
    else:
        raise roles.missing_role(sheet, "deaths", "deaths, qx, mx or lx")
    raise MortflowError(cause, place=sheet.place, remedy=remedy)

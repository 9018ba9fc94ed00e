"""Which columns of a block give its mortality, where a name has more than one meaning."""

import math
import re
from collections import defaultdict

from mortflow.errors import MortflowError
from mortflow.sources.tabular import advice, roles
from mortflow.sources.tabular.ages import interval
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


def note_readings(sheet: Sheet, measures: dict[str, int], ages_at: int) -> None:
    """Say how a symbol was read where books differ on its meaning."""
    names = {role: sheet.names[position] for role, position in measures.items()}
    if normal(names.get("alive", "")) == "nx" and "exposure" not in names:
        said = f'"{names["alive"]}" was read as the number who reach each exact age.'
        if "exposure" in _base_kinds(sheet, measures.get("deaths"), measures["alive"], ages_at):
            said += f" For a mid-year population, {column_setting('exposure', names['alive'])}."
        sheet.notes.append(said)
    if names.get("lx") == "Lx" and "Lx" not in names:
        sheet.notes.append('"Lx" was read as the survivors lx, not as the years that they live.')
    if set(names) == {"lx", "dx"}:
        sheet.notes.append(
            "lx and dx were read as a life table. If they count real people, "
            f"{column_setting('alive', names['lx'])}."
        )


def require_mortality(
    sheet: Sheet, measures: dict[str, int], free: list[int], ages_at: int, *, extinct: bool
) -> None:
    """Refuse a block that gives no mortality, with the readings that its numbers allow."""
    counted = "deaths" in measures and (extinct or {"alive", "exposure"} & set(measures))
    if counted or {"mx", "qx", "lx"} & set(measures):
        return
    others = [at for at in free if at not in measures.values()]
    columns = advice.columns_by_age(sheet, others, ages_at)
    base = next((at for at in others if roles.plain(sheet.names[at]) in _LIVES_OR_YEARS), None)
    rate = next((name for name in columns if roles.plain(name) in _RATES), None)
    if "deaths" in measures and base is not None:
        cause = f'the name "{sheet.names[base]}" may mean lives at exact ages or person-years.'
        kinds = _base_kinds(sheet, measures["deaths"], base, ages_at)
        ways = advice.base_advice(sheet.reference(base), kinds)
    elif rate and (ways := advice.rate_advice(rate, columns[rate], list(columns.values()))):
        cause = f'the column "{rate}" may hold death rates or probabilities of dying.'
    elif "deaths" in measures:
        cause = f"there are deaths, but no lives or exposure, among {roles.names_of(sheet)}."
        ways = _ways_to_a_base(advice.by_age(sheet, measures["deaths"], ages_at), columns)
    else:
        known = advice.columns_by_age(sheet, list(measures.values()), ages_at)
        ways = advice.mortality_advice(columns | known) or [
            f"Say which holds what: {column_setting('PART')}, where PART is qx, mx, lx, deaths, "
            "exposure or alive."
        ]
        raise roles.missing_role(sheet, "deaths", "deaths, qx, mx or lx", " ".join(ways))
    raise MortflowError(cause, place=sheet.place, remedy=" ".join(ways))


def refuse_rates_as_deaths(sheet: Sheet, measures: dict[str, int], ages_at: int) -> None:
    deaths = advice.by_age(sheet, measures["deaths"], ages_at)
    if deaths is None or len(deaths) < 3 or not advice.are_rates(deaths):
        return
    others = [at for at in range(len(sheet.names)) if at not in (ages_at, measures["deaths"])]
    for role in {"alive", "exposure"} & set(measures):
        base = advice.by_age(sheet, measures[role], ages_at)
        if base is not None and advice.give_human_rates(deaths, base):
            return  # weighted lives, or a life table with a radix of 1
    beside = list(advice.columns_by_age(sheet, others, ages_at).values())
    name = sheet.reference(measures["deaths"])
    raise MortflowError(
        f'the column "{name}" holds fractions that rise with age, which are not counts of deaths.',
        place=sheet.place,
        remedy=" ".join(advice.rate_advice(name, deaths, beside)),
    )


def _base_kinds(sheet: Sheet, deaths_at: int | None, base_at: int, ages_at: int) -> list[str]:
    deaths = None if deaths_at is None else advice.by_age(sheet, deaths_at, ages_at)
    base = advice.by_age(sheet, base_at, ages_at)
    if deaths is None or base is None:
        return ["exposure", "alive"]
    labels = sheet.cells[ages_at].head(200).unique().tolist()
    ends_open = any(span and span[1] == math.inf for span in map(interval, labels))
    if ends_open and deaths.iloc[-1] < base.iloc[-1]:
        return ["exposure"]  # all who reach an open group die in it
    return advice.base_kinds(deaths, base)


def _ways_to_a_base(deaths: "advice.ByAge | None", columns: dict[str, advice.ByAge]) -> list[str]:
    for name, base in columns.items():
        if deaths is not None and advice.give_human_rates(deaths, base):
            return advice.base_advice(name, advice.base_kinds(deaths, base))
    ways = [
        'Add a column "alive" or "exposure". If the population is in another file, '
        f"{setting('exposure_file', 'FILE')}."
    ]
    if deaths is None or deaths.iloc[-1] < max(20, deaths.max() / 2):
        ways.append(f"If these are all the deaths of a cohort that died out, {setting('extinct')}.")
    return ways

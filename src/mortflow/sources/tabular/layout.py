"""What the columns of a table by age hold, whether it is long or has a block per sex or year."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from mortflow.config.sources.table import Settings
from mortflow.errors import MortflowError
from mortflow.sources.tabular import roles
from mortflow.sources.tabular.names import SEX_NAMES, normal
from mortflow.sources.tabular.remedies import column_setting, quoted, setting
from mortflow.sources.tabular.sheet import Sheet
from mortflow.tables.checks import COUNTS, LIFE_TABLE

KEY_NAMES = roles.vocabulary(
    {
        "population": "country countrycode popname location",
        "sex": "gender sexe sexo geschlecht",
        "cohort": "birthyear yearofbirth birthcohort byear yob generation",
        "year": "calendaryear period yr annee jahr",
    }
)
_AGE_NAMES = roles.vocabulary(
    {
        "age": "x ages agex exactage exactagex agegroup agegroups agegrp ageband ageinterval "
        "ageclass agerange ageyears ageinyears agelastbirthday ageatdeath attainedage ageyear "
        "agestart startage agegrpstart alter edad",
        "width": "agewidth agegrpspan intervalwidth",
    }
)
_MEASURE_NAMES = roles.vocabulary(
    {
        "deaths": "death d dead died dth dths ndeaths numdeaths numberofdeaths noofdeaths "
        "deathcount deathcounts observeddeaths actualdeaths deces",
        "alive": "nx living numberalive numberliving survivors surviving initialexposure",
        "exposure": "exposures expo exp e ec ecx personyears personyearslived py pyears pyrs "
        "centralexposure centralexposedtorisk midyearpopulation meanpopulation averagepopulation",
        "mx": "nmx deathrate deathrates centraldeathrate",
        "qx": "q nqx probabilityofdying probabilityofdeath deathprobability",
        "ax": "nax",
        "Tx": "",
        "lx": "nlx",
        "dx": "ndx",
        "ex": "e0x lifeexpectancy",
    }
)
_LIVES_OR_YEARS = {
    *("population", "pop", "popn", "n", "lives", "atrisk", "numberatrisk", "nrisk", "exposed"),
    *("exposedtorisk", "etr", "persons", "people", "totalpopulation", "populationatrisk"),
}
_RATES = {"rate", "mortality", "mortalityrate"}
_YEAR = re.compile(r"[xy]?((?:1[5-9]|2[01])\d\d)(?:\.0)?(?:\s*[-–/]\s*\d{2,4})?\b", re.ASCII)


class Block(NamedTuple):
    """The sex and the year that headings give to a group of columns."""

    sex: str | None = None
    year: int | None = None


@dataclass(frozen=True)
class Layout:
    shared: dict[str, int]
    """The positions of age, width and keys."""
    blocks: dict[Block, dict[str, int]]
    """The positions of deaths, exposure, qx and so on. A long table has one block."""


def is_header(names: list[str], declared: roles.Declared) -> bool:
    own = roles.mentions(declared)
    plain = [roles.plain(name) for name in names]
    known = sum(
        word in own or word in _AGE_NAMES or word in KEY_NAMES or _heading(name) is not None
        for word, name in zip(plain, names, strict=True)
    )
    has_age = any(_AGE_NAMES.get(word) == "age" or word in own for word in plain)
    return (has_age and known > 1) or _is_matrix(names)


def layout_of(sheet: Sheet, settings: Settings) -> Layout:
    keys = {*_AGE_NAMES.values(), *KEY_NAMES.values()}
    declared = roles.declared_roles(sheet, settings.columns, {*keys, *COUNTS, *LIFE_TABLE})
    taken = {*declared.values(), *roles.left_out(sheet, settings.columns)}
    free = [position for position in range(len(sheet.names)) if position not in taken]
    shared = _shared(sheet, free, {role: at for role, at in declared.items() if role in keys})
    given = {role: at for role, at in declared.items() if role not in keys}
    free = [position for position in free if position not in shared.values()]
    blocks = {
        block: _measures(sheet, candidates, given)
        for block, candidates in _blocks(sheet, free, settings, bool(given)).items()
    }
    for block, measures in blocks.items():
        _require_mortality(sheet, measures, free, settings)
        for key, value in (("sex", block.sex), (settings.across, block.year)):
            if value is not None and key in shared:
                cause = f"the {key} is given both in a column and in the headings."
                raise MortflowError(cause, place=sheet.place, remedy="Remove one of the two.")
    return Layout(shared, blocks)


def _is_matrix(names: list[str]) -> bool:
    """Years or sexes across, with nothing above the ages, as R writes a matrix."""
    headings = [_heading(name) for name in names[1:] if name]
    bare = len(headings) > 1 and all(heading and not heading[0] for heading in headings)
    return bare and not names[0] and len(set(names)) > 2


def _shared(sheet: Sheet, free: list[int], declared: dict[str, int]) -> dict[str, int]:
    found = defaultdict(list)
    for position in free:
        role = (_AGE_NAMES | KEY_NAMES).get(roles.plain(sheet.names[position]))
        if (
            role
            and role not in declared
            and not (role == "population" and _counts(sheet, position))
        ):
            found[role].append(position)
    shared = {role: roles.only_one(sheet, role, at) for role, at in found.items()} | declared
    if "age" not in shared and _is_matrix(sheet.names):
        sheet.names[0], shared["age"] = "age", 0
    if "age" not in shared:
        raise roles.missing_role(sheet, "age", "the age")
    return shared


def _counts(sheet: Sheet, position: int) -> bool:
    """Whether a column holds numbers that change from row to row, rather than codes."""
    cells = sheet.cells[position]
    numeric = cells.str.fullmatch(r"[0-9][0-9.,' \xa0eE+]*").mean() > 0.5
    return bool(numeric and cells.nunique() > max(len(cells) / 5, 1))


def _heading(name: str) -> tuple[str | None, Block] | None:
    """The measure, sex and year in a name such as "qx", "Males", "1950" or "deaths_f"."""
    if measure := _MEASURE_NAMES.get(normal(name)):
        return measure, Block()
    text = name[:200].casefold().replace("_", " ")
    year = _YEAR.search(text)
    if year and not text[: year.start()][-1:].isdigit():
        text = text.replace(year[0], " ", 1)
    words = re.findall(r"[^\W_]+|[%‰]", re.sub(r"\b(both|all) (?=sexes|persons)", r"\1", text))
    sex = next((word for word in words if normal(word) in SEX_NAMES), None)
    rest = "".join(normal(word) or word for word in words if word != sex)
    block = Block(SEX_NAMES[normal(sex)] if sex else None, int(year[1]) if year else None)
    if rest in _MEASURE_NAMES or (not rest and any(block)):
        return _MEASURE_NAMES.get(rest), block
    measure = _MEASURE_NAMES.get(roles.plain(name))
    return (measure, Block()) if measure else None


def _blocks(
    sheet: Sheet, free: list[int], settings: Settings, any_declared: bool
) -> dict[Block, dict[str, list[int]]]:
    headings = {at: heading for at in free if (heading := _heading(sheet.names[at]))}
    repeated = len({sheet.names[at] for at in headings}) < len(headings)
    for at, (measure, block) in headings.items():
        upper = _heading(sheet.above[at]) if sheet.above and (repeated or not measure) else None
        if upper:
            over = upper[1]
            headings[at] = (
                measure or upper[0],
                Block(block.sex or over.sex, block.year or over.year),
            )
    if headings and not any_declared and not any(measure for measure, _ in headings.values()):
        values = _declared_values(sheet, list(headings), settings)
        headings = {at: (values, block) for at, (_, block) in headings.items()}
    named = {at: (measure, block) for at, (measure, block) in headings.items() if measure}
    labelled = {block for _, block in named.values() if any(block)}
    blocks: dict[Block, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, (measure, block) in named.items():
        if len(labelled) == 1:  # "total deaths" beside "exposure"
            block = next(iter(labelled))
            block = Block(None if block.sex == "total" else block.sex, block.year)
        if any(block) or len(labelled) < 2:
            blocks[block][measure].append(at)
    if any_declared and len(blocks) > 1:
        return {Block(): {}}
    return blocks or {Block(): {}}


def _declared_values(sheet: Sheet, positions: list[int], settings: Settings) -> str:
    if settings.values is None:
        raise MortflowError(
            f"the columns {quoted([sheet.names[at] for at in positions], 3)} do not say what "
            "their cells hold.",
            place=sheet.place,
            remedy=f"For death rates, {setting('values', 'mx')}; or give qx, lx or deaths.",
        )
    return settings.values


def _measures(sheet: Sheet, found: dict[str, list[int]], given: dict[str, int]) -> dict[str, int]:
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
    if not has("exposure") and has("deaths", "dx"):
        capital = (
            spelt("ex", "Ex") if not has("Tx") and (spelt("ex", "ex") or not has("Lx")) else []
        )
        certain = capital if spelt("ex", "ex") or spelt("lx", "lx") or not has("lx") else []
        move(certain if rates else spelt("ex", "Ex", "ex", "EX"), "ex", "exposure")
    if not has("deaths") and (has("alive", "exposure") or not rates):
        move(spelt("dx", "Dx") or found["dx"], "dx", "deaths")
    for symbol in ("dx", "ex"):
        found[symbol] = spelt(symbol, symbol) or found[symbol]
    chosen = {role: at for role, at in found.items() if at and role not in given}
    return {role: roles.only_one(sheet, role, at) for role, at in chosen.items()} | given


def _require_mortality(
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

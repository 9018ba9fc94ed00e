"""What the columns of a table by age hold, whether it is long or has a block per sex or year."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

from mortflow.errors import MortflowError
from mortflow.sources.table.settings import Settings
from mortflow.sources.tabular import advice, roles
from mortflow.sources.tabular.headings import AGE_NAMES, KEY_NAMES, Block, heading_of, is_matrix
from mortflow.sources.tabular.measures import (
    measures_of,
    note_readings,
    refuse_rates_as_deaths,
    require_mortality,
)
from mortflow.sources.tabular.remedies import quoted
from mortflow.sources.tabular.sheet import Sheet
from mortflow.tables.checks import COUNTS, LIFE_TABLE


@dataclass(frozen=True)
class Layout:
    shared: dict[str, int]
    """The positions of age, width, sex, and cohort or year."""
    population: list[int]
    """The columns that together name a population."""
    blocks: dict[Block, dict[str, int]]
    """The positions of deaths, exposure, qx and so on. A long table has one block."""


def layout_of(sheet: Sheet, settings: Settings) -> Layout:
    keys = {*AGE_NAMES.values(), *KEY_NAMES.values()}
    several = roles.declared_columns(sheet, settings.columns, {*keys, *COUNTS, *LIFE_TABLE})
    taken = {*chain(*several.values()), *roles.left_out(sheet, settings.columns)}
    population = several.get("population", [])
    declared = {
        role: at[0] if role == "population" else roles.single(sheet, role, at)
        for role, at in several.items()
    }
    free = [position for position in range(len(sheet.names)) if position not in taken]
    shared = _shared(sheet, free, {role: at for role, at in declared.items() if role in keys})
    given = {role: at for role, at in declared.items() if role not in keys}
    free = [position for position in free if position not in shared.values()]
    ages_at = shared["age"]
    blocks = {
        block: measures_of(sheet, candidates, given)
        for block, candidates in _blocks(sheet, free, settings, bool(given), ages_at).items()
    }
    for block, measures in blocks.items():
        if "deaths" in given:
            refuse_rates_as_deaths(sheet, measures, ages_at)
        require_mortality(sheet, measures, free, ages_at, extinct=settings.extinct)
        note_readings(sheet, {r: at for r, at in measures.items() if r not in given}, ages_at)
        for key, value in (("sex", block.sex), (settings.across, block.year)):
            if value is not None and key in shared:
                cause = f"the {key} is given both in a column and in the headings."
                raise MortflowError(cause, place=sheet.place, remedy="Remove one of the two.")
    if "population" in shared:
        population = [shared.pop("population"), *population[1:]]
    return Layout(shared, population, blocks)


def _shared(sheet: Sheet, free: list[int], declared: dict[str, int]) -> dict[str, int]:
    found: dict[str, list[int]] = defaultdict(list)
    for position in free:
        role = (AGE_NAMES | KEY_NAMES).get(roles.plain(sheet.names[position]))
        if role is None or role in declared:
            continue
        # Tables set side by side each repeat the ages.
        if not any(sheet.cells[position].equals(sheet.cells[other]) for other in found[role]):
            found[role].append(position)
    if "age" not in declared and not found["age"]:
        if not is_matrix(sheet.names):
            raise roles.missing_role(sheet, "age", "the age")
        sheet.names[0], found["age"] = "age", [0]
    ages = sheet.cells[declared["age"] if "age" in declared else found["age"][0]].nunique()
    found["population"] = [at for at in found["population"] if not _counts(sheet, at, ages)]
    return {role: roles.only_one(sheet, role, at) for role, at in found.items() if at} | declared


def _counts(sheet: Sheet, position: int, ages: int) -> bool:
    """Whether a column holds numbers that change from age to age, rather than codes."""
    cells = sheet.cells[position]
    numeric = cells.str.fullmatch(r"[0-9][0-9.,' \xa0eE+]*").mean() > 0.5
    return bool(numeric and cells.nunique() > len(cells) / ages * (2 if ages > 4 else 1))


def _blocks(
    sheet: Sheet, free: list[int], settings: Settings, any_declared: bool, ages_at: int
) -> dict[Block, dict[str, list[int]]]:
    headings = {at: heading for at in free if (heading := heading_of(sheet.names[at]))}
    if [block for _, block in headings.values() if block.sex] == [Block("male")]:
        headings |= {at: ("mx", Block()) for at in headings if sheet.names[at] == "m"}
    repeated = len({sheet.names[at] for at in headings}) < len(headings)
    for at, (measure, block) in headings.items():
        upper = heading_of(sheet.above[at]) if sheet.above and (repeated or not measure) else None
        if upper:
            over = upper[1]
            headings[at] = (
                measure or upper[0],
                Block(block.sex or over.sex, block.year or over.year),
            )
    if headings and not any_declared and not any(measure for measure, _ in headings.values()):
        values = _declared_values(sheet, list(headings), settings, ages_at)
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


def _declared_values(sheet: Sheet, positions: list[int], settings: Settings, ages_at: int) -> str:
    if settings.values is None:
        raise MortflowError(
            f"the columns {quoted([sheet.names[at] for at in positions], 3)} do not say what "
            "their cells hold.",
            place=sheet.place,
            remedy=advice.values_advice(advice.by_age(sheet, positions[0], ages_at)),
        )
    return settings.values

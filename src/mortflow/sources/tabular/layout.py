"""What the columns of a table by age hold, whether it is long or has a block per sex or year."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

from mortflow.errors import MortflowError
from mortflow.sources.table.settings import Settings
from mortflow.sources.tabular import advice, roles
from mortflow.sources.tabular.framing import repeats_names
from mortflow.sources.tabular.heading_labels import are_ages_across, measure_in, sex_in_title
from mortflow.sources.tabular.headings import AGE_NAMES, KEY_NAMES, Block, heading_of, is_matrix
from mortflow.sources.tabular.measures import (
    measures_of,
    note_readings,
    refuse_rates_as_deaths,
    require_mortality,
)
from mortflow.sources.tabular.names import MISSING, SEX_NAMES, normal
from mortflow.sources.tabular.remedies import quoted, setting
from mortflow.sources.tabular.sheet import Sheet
from mortflow.tables.checks import COUNTS, LIFE_TABLE
from mortflow.wording import listing

_ROWS_TRIED, _COLUMNS_TRIED = 500, 40
KEY_ROLES = frozenset({*AGE_NAMES.values(), *KEY_NAMES.values()})


@dataclass(frozen=True)
class Layout:
    shared: dict[str, int]
    """The positions of age, width, sex, cohort or year, and of a column that names the measure."""
    population: list[int]
    """The columns that together name a population."""
    blocks: dict[Block, dict[str, int]]
    """The positions of deaths, exposure, qx and so on. A long table has one block. Beside a column
    that names the measure, the position is that of "value"."""
    time: str = "year"
    """What the years of the blocks are: "year" or "cohort"."""

    def positions(self) -> set[int]:
        measures = (block.values() for block in self.blocks.values())
        return {*self.shared.values(), *self.population, *chain(*measures)}


def is_intricate(sheet: Sheet) -> bool:
    """Whether there is more than a plain table: several tables, headings or measures in rows."""
    if repeats_names(sheet.names):
        return True
    top = sheet.cells.head(_ROWS_TRIED)
    for at, name in enumerate(sheet.names[:_COLUMNS_TRIED]):
        texts = [text for text in top[at].unique().tolist() if text]
        if at and texts and not name:
            return True
        if len({measure_in(text) for text in texts[:20] if len(text) > 1} - {None}) > 1:
            return True
    return False


def layout_of(sheet: Sheet, settings: Settings, *, alone: bool = True) -> Layout:
    """By the names of the columns. A table that is not `alone` may hold half of the counts."""
    declared = roles.declared_columns(sheet, settings.columns, {*KEY_ROLES, *COUNTS, *LIFE_TABLE})
    shared, population, free = key_columns(sheet, settings, declared)
    given = {r: roles.single(sheet, r, at) for r, at in declared.items() if r not in KEY_ROLES}
    ages_at = shared["age"]
    blocks = {
        block: measures_of(sheet, candidates, given)
        for block, candidates in _blocks(sheet, free, settings, bool(given), ages_at).items()
    }
    if settings.values and not any(blocks.values()):
        blocks = {Block(): {settings.values: only_numbers(sheet, free, settings.values)}}
    if list(blocks) == [Block()] and "sex" not in shared and not settings.constants.sex:
        blocks = {Block(_lone_sex(sheet, blocks[Block()], by_title=alone)): blocks[Block()]}
    layout = Layout(shared, population, blocks, settings.across)
    describe(sheet, layout)
    for measures in blocks.values():
        if "deaths" in given:
            refuse_rates_as_deaths(sheet, measures, ages_at)
        if alone or not measures:
            require_mortality(sheet, measures, free, ages_at, extinct=settings.extinct)
        note_readings(sheet, {r: at for r, at in measures.items() if r not in given}, ages_at)
    return layout


def key_columns(
    sheet: Sheet, settings: Settings, declared: dict[str, list[int]], *, needs_age: bool = True
) -> tuple[dict[str, int], list[int], list[int]]:
    """The positions of age, width and keys; those of the population; and those still free."""
    taken = {*chain(*declared.values()), *roles.left_out(sheet, settings.columns)}
    free = [position for position in range(len(sheet.names)) if position not in taken]
    given = {
        role: at[0] if role == "population" else roles.single(sheet, role, at)
        for role, at in declared.items()
        if role in KEY_ROLES or role == "measure"
    }
    shared = _shared(sheet, free, given, needs_age)
    free = [position for position in free if position not in shared.values()]
    named = [shared.pop("population")] if "population" in shared else []
    return shared, declared.get("population", named), free


def describe(sheet: Sheet, layout: Layout) -> None:
    """Record what each column was taken for."""
    sheet.parts |= {at: role for role, at in layout.shared.items()}
    sheet.parts |= dict.fromkeys(layout.population, "population")
    for block, measures in layout.blocks.items():
        said = [block.population, block.sex, block.year, block.age and f"age {block.age}"]
        for name, at in measures.items():
            sheet.parts[at] = ", ".join(str(word) for word in (name, *said) if word)


def holds_numbers(sheet: Sheet, position: int) -> bool:
    texts = sheet.cells[position]
    figures = texts.str.fullmatch("[-+]?[.,]?[0-9][0-9.,'’ \xa0\u202feE+%-]*")
    return bool(figures.any() and figures.sum() >= (~texts.str.lower().isin(MISSING)).sum() / 2)


def only_numbers(sheet: Sheet, free: list[int], measure: str) -> int:
    """The one column that `values` can mean, where no heading marks it."""
    found = [at for at in free if holds_numbers(sheet, at)]
    if not found:
        raise MortflowError(f"no column is left to hold the {measure}.", place=sheet.place)
    return roles.only_one(sheet, measure if measure in (*COUNTS, *LIFE_TABLE) else "value", found)


def _lone_sex(sheet: Sheet, measures: dict[str, int], *, by_title: bool) -> str | None:
    """The sex that heads every column of values, or the only one that the title names."""
    above = {sheet.above[at] for at in measures.values()} if sheet.above else set()
    words = set(map(normal, above))
    if len(words) == 1 and len(word := words.pop()) > 2 and word in SEX_NAMES:
        return SEX_NAMES[word]
    if {"female", "male"} <= set(map(sex_in_title, above)):
        raise MortflowError(
            "the columns stand under the headings of both sexes, and would make one table.",
            place=sheet.place,
            remedy="Leave out `columns`, and give the row of those headings in `headings`.",
        )
    if not by_title or len(above) > 1:
        return None
    sex = sex_in_title("".join(above)) or sex_in_title(sheet.title)
    if sex:
        sheet.notes.append(
            f"The sex was read as {sex} from the text above the table. For both sexes together, "
            f"{setting('constants', {'sex': 'total'})}."
        )
    return sex


def _shared(
    sheet: Sheet, free: list[int], declared: dict[str, int], needs_age: bool
) -> dict[str, int]:
    found: dict[str, list[int]] = defaultdict(list)
    for position in free:
        role = (AGE_NAMES | KEY_NAMES).get(roles.plain(sheet.names[position]))
        if role is None or role in declared:
            continue
        # Tables set side by side each repeat the ages.
        if not any(sheet.cells[position].equals(sheet.cells[other]) for other in found[role]):
            found[role].append(position)
    if needs_age and "age" not in declared and not found["age"]:
        if not is_matrix(sheet.names):
            across = f"If the headings are ages, {setting('across', 'age')}."
            remedy = across if are_ages_across(sheet.names) else advice.age_advice(sheet, free)
            raise roles.missing_role(sheet, "age", "the age", remedy)
        sheet.names[0], found["age"] = "age", [0]
    if len(found["age"]) > 1 and len({sheet.names[at] for at in found["age"]}) == 1:
        raise MortflowError(
            f"the columns {listing(map(sheet.letter, found['age']))} hold different ages.",
            place=sheet.place,
            remedy="To stack the tables, give the range of each in `cells`, parted by commas.",
        )
    ages_at = [declared["age"]] if "age" in declared else found["age"]
    if ages_at and found["population"]:
        ages = sheet.cells[ages_at[0]].nunique()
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

"""Settings of the `table` source."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from mortflow.config.cells import Ranges
from mortflow.config.fields import Model, Sex, Text
from mortflow.config.tabular import Cell, Columns, TabularSettings, Where

Values = Literal["mx", "qx", "lx", "deaths", "exposure", "alive", "january_population"]
Heading = Literal["population", "sex", "year", "cohort", "age", "measure"]
Headings = dict[Heading, PositiveInt | Literal["sheet", "sections"]]
Coded = Literal[Heading, "value"]
Codes = dict[Coded, dict[Cell, Cell]]
Year = Annotated[int, Field(ge=1000, le=2999)]


class Constants(Model):
    """What holds for every row, where the cells do not say."""

    population: Text | None = None
    """Its name."""
    sex: Sex | None = None
    """The sex."""
    year: Year | None = None
    """The calendar year."""
    cohort: Year | None = None
    """The year of birth."""
    width: PositiveFloat | None = None
    """The years in each age group that is labelled with one number."""


class BlockSettings(Model):
    """One of several tables. What it does not set, it takes from the data set."""

    path: Path | None = None
    """Its file."""
    sheet: Text | None = None
    """Its sheet."""
    cells: Ranges | None = None
    """Its cells."""
    where: Where = {}
    """Its rows."""
    columns: Columns = {}
    """Its columns."""
    headings: Headings = {}
    """Its headings."""
    constants: Constants = Constants()
    """Its sex, year and so on."""
    values: Values | None = None
    """What its cells hold."""
    per: PositiveFloat | None = None
    """The scale of its rates."""


class Settings(TabularSettings):
    """Your own table by age: deaths with numbers alive or exposure, or `qx`, `mx` or `lx`."""

    source: Literal["table"]
    extinct: bool = False
    """The deaths are all those of a cohort that has died out, so they give the numbers alive."""
    values: Values | None = None
    """What the cells hold, where no heading says. Populations on 1 January are averaged with the
    next year's to give exposure."""
    across: Literal["year", "cohort", "age"] = "year"
    """What runs along the top of a wide sheet: calendar years, years of birth, or ages."""
    headings: Headings = {}
    """The row of headings that gives each column's `sex`, `year`, `cohort`, `population`, `age` or
    `measure`, as in `{sex: 2, measure: 3}`. In place of a row, `sheet` is the sheet's name, and
    `sections` are lone cells that head the rows below them."""
    constants: Constants = Constants()
    """What holds for every row, as in `{sex: male, year: 2019}`."""
    codes: Codes = {}
    """What to read in place of a label, as in `{age: {oldest: 100+}, value: {"-": 0}}`."""
    blocks: list[BlockSettings] = []
    """Several ranges, sheets or files. Those with the same measures are stacked, and the others
    joined by schedule and age."""
    exposure_file: Path | None = None
    """A file of person-years or mid-year populations, laid out as the deaths in `path` are."""
    per: PositiveFloat | None = None
    """What `mx` and `qx` are multiplied by: 1000 for rates per thousand."""
    exposure_scale: PositiveFloat = 1
    """What to multiply `exposure` and `alive` by: 1000 if they are in thousands, or 5 if the deaths
    of five years stand beside the population of one."""
    any_rates: bool = False
    """Accept death rates that no people have, such as those of one cause or another species."""
    uneven_ages: bool = False
    """Each age starts a group that runs to the next age given, so a gap is not a missing row."""
    sum_repeats: bool = False
    """Add up the counts of rows that share a schedule and an age, such as those of regions."""
    restore_bands: bool = False
    """Read back age bands that a spreadsheet turned into dates: 4 January as 1-4."""

    @model_validator(mode="before")
    @classmethod
    def _path_of_first_block(cls, given: Any) -> Any:
        """Where every block names its file, the data set need not."""
        blocks = given.get("blocks") if isinstance(given, dict) and "path" not in given else None
        if not (isinstance(blocks, list) and blocks):
            return given
        named = all(isinstance(block, dict) and "path" in block for block in blocks)
        return given | {"path": blocks[0]["path"]} if named else given

    def under(self, data_dir: Path) -> Self:
        blocks = [
            block.model_copy(update={"path": data_dir.expanduser() / block.path.expanduser()})
            if block.path
            else block
            for block in self.blocks
        ]
        return super().under(data_dir).model_copy(update={"blocks": blocks})

    def has_headings(self) -> bool:
        """Whether the meaning of values is declared to lie in headings or in a column."""
        return bool(self.headings or self.across == "age" or {"measure", "value"} & {*self.columns})

    def places_table(self) -> bool:
        """Whether the user has said where things are, so that no known format is looked for."""
        return bool(self.columns or self.cells or self.has_headings())

    def holds_cohort_counts(self) -> bool:
        return self.extinct

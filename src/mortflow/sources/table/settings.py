"""Settings of the `table` source."""

from typing import Literal

from pydantic import PositiveFloat

from mortflow.config.tabular import TabularSettings


class Settings(TabularSettings):
    """Your own table by age: deaths with numbers alive or exposure, or `qx`, `mx` or `lx`."""

    source: Literal["table"]
    extinct: bool = False
    """The deaths are all those of a cohort that has died out, so they give the numbers alive."""
    values: Literal["mx", "qx", "lx", "deaths"] | None = None
    """What the cells hold, in a sheet with a column for each year or sex."""
    across: Literal["year", "cohort"] = "year"
    """Whether the years across such a sheet are calendar years or years of birth."""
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

    def holds_cohort_counts(self) -> bool:
        return self.extinct

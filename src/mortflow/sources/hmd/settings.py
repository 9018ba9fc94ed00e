"""Settings for the Human Mortality Database."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from mortflow.config.generations import ExtinctSettings
from mortflow.suggestions import suggest

_GRID = "[15]x(?:1|5|10)"
ITEM = re.compile(
    rf"(?:Deaths|Exposures)_(?:lexis|{_GRID})|cExposures_1x1|Population"
    rf"|(?:c?Mx|[fmb]?lt(?:per|coh))_{_GRID}"
)
_USUAL_ITEMS = (
    "Deaths_lexis Deaths_1x1 Deaths_5x1 Exposures_1x1 Exposures_lexis cExposures_1x1 Population "
    "Mx_1x1 Mx_5x1 cMx_1x1 ltper_1x1 ltper_5x1 ltcoh_1x1 fltper_1x1 mltper_1x1 bltper_1x1"
)


def _item(name: str) -> str:
    name = name.removesuffix(".txt")
    if not ITEM.fullmatch(name):
        hint = suggest(name, _USUAL_ITEMS.split())
        raise ValueError(f'"{name}" is not an HMD item that can be read. {hint}')
    return name


def is_by_cohort(item: str) -> bool:
    return item.startswith("c") or "coh" in item or item.endswith("lexis")


class Settings(ExtinctSettings):
    """Text files of the Human Mortality Database or one of its sisters, as downloaded."""

    source: Literal["hmd"]
    """Gives cohort counts by extinct generations, unless `item` or `years` asks otherwise, or
    the files allow only rates or period counts."""
    path: Path = Path("hmd")
    """A folder or zip with `CODE/STATS/item.txt` or `item/CODE.item.txt`, or one such file.
    Files may be gzipped."""
    item: Annotated[str, AfterValidator(_item)] | None = None
    """The HMD's name of a table. `Deaths_1x1`, `Deaths_5x1` and `Population` give period counts;
    `cExposures_1x1` cohort deaths with exposures; `Mx_1x1` and `cMx_1x1` rates; `fltper_5x1`,
    `mltcoh_1x1` and the like life tables, or without the first letter those of both sexes."""
    download: bool = False
    """Fetch files that are not under `path`, signing in with HMD_USER and HMD_PASSWORD from the
    environment."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.download and not self.named_populations():
            raise ValueError("`download` needs `populations`, such as [DNK, SWE]")
        if self.cohorts and self.years:
            raise ValueError("choose `cohorts` or `years`, not both")
        if self.survivors and not self.asks_for_extinct_cohorts():
            raise ValueError("`survivors` applies only to cohort counts made from deaths")
        return self

    def expected_schedules(self) -> int:
        """Where no population is named, each folder with a population's code counts as one."""
        if self.named_populations() or not self.path.is_dir():
            return super().expected_schedules()
        folders = sum(each.name.isupper() and each.name != "STATS" for each in self.path.glob("*/"))
        return super().expected_schedules() * max(folders, 1)

    def holds_cohort_counts(self) -> bool:
        # One file holds what its title says, which is not known before it is read.
        one_file = ".txt" in self.path.name.lower() or self.path.suffix == ".gz"
        of_deaths = self.item or re.search("Deaths_(lexis|1x1)", self.path.name)
        return self.asks_for_extinct_cohorts() and bool(of_deaths or not one_file)

    def asks_for_extinct_cohorts(self) -> bool:
        if self.item == "Deaths_1x1":
            return self.cohorts is not None
        return self.item in (None, "Deaths_lexis") and self.years is None

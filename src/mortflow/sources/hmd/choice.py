"""Which of the HMD's files a data set needs, and where each is."""

import re
from dataclasses import dataclass
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.sources.downloads.cache import CACHE
from mortflow.sources.files import read_text
from mortflow.sources.hmd.databases import code_of
from mortflow.sources.hmd.folders import CODE, HmdFile, find_files, identify, is_collection
from mortflow.sources.hmd.settings import ITEM, Settings, is_by_cohort
from mortflow.suggestions import suggest

_SEX_LETTERS = {"female": "f", "male": "m", "total": "b"}
_TWO_SEXES = ("female", "male")
_COHORT_DEATHS = ("Deaths_lexis", "Deaths_1x1")
_WITHOUT_DEATHS = ("Mx_1x1", "ltper_1x1", "bltper_1x1", "Mx_5x1", "ltper_5x1", "bltper_5x1")
_COHORTS_FROM = 80

Found = dict[tuple[str, str], HmdFile]


@dataclass(frozen=True)
class ChosenFiles:
    by_extinct_generations: bool
    files: dict[str, list[HmdFile]]
    """For each population: deaths then exposures, or one file of deaths or rates, or a life table
    for each sex."""


def choose_files(settings: Settings) -> ChosenFiles:
    path, item, populations = settings.path, settings.item, settings.named_populations()
    extinct = settings.asks_for_extinct_cohorts()
    if path.is_file() and not is_collection(path):
        one = identify(path)
        found = _beside(one) | {(one.population, one.item): one}
        item, populations = item or one.item, populations or [one.population]
        extinct = extinct and item in _COHORT_DEATHS
    else:
        found = find_files(path)
    if not (settings.item or settings.cohorts or settings.survivors or settings.download):
        item, extinct = _what_the_files_allow(item, extinct, found, settings)
    needs = _needs(item, extinct, settings)
    populations = populations or sorted({code for code, name in found if name in needs[0]})
    if not populations:
        raise _not_found(path, None, needs[0], found)
    files = {
        code: [_one_of(options, code, found, settings) for options in needs] for code in populations
    }
    return ChosenFiles(extinct, files)


def _what_the_files_allow(
    item: str | None, extinct: bool, found: Found, settings: Settings
) -> tuple[str | None, bool]:
    """Where nothing was asked for: rates if there are no deaths, and period counts if the years
    are too few to see a cohort die out."""
    wanted = settings.named_populations()
    here = [file for file in found.values() if not wanted or file.population in wanted]
    items = {file.item for file in here}
    if item is None and items.isdisjoint(_COHORT_DEATHS):
        present = items | {name[1:] for name in items if name.startswith(("flt", "mlt"))}
        usable = (name for name in _WITHOUT_DEATHS if name in present)
        return (rates, False) if (rates := next(usable, None)) else (item, extinct)
    if extinct and not settings.ages and "Deaths_lexis" not in items and "Exposures_1x1" in items:
        years = (_years_covered(file) for file in here if file.item == "Deaths_1x1")
        return item, any(count > settings.extinct_by - _COHORTS_FROM for count in years)
    return item, extinct


def _years_covered(file: HmdFile) -> int:
    return len(set(re.findall(r"(?m)^\s*(\d{4})\b", read_text(file.path, file.member))))


def _one_of(options: tuple[str, ...], code: str, found: Found, settings: Settings) -> HmdFile:
    """The best file that is present; but a download is better than a substitute."""
    if settings.download and CODE.fullmatch(code):
        cached = CACHE / "hmd" / code / "STATS" / f"{options[0]}.txt"
        return found.get((code, options[0]), HmdFile(code, options[0], cached))
    for item in options:
        if (code, item) in found:
            return found[code, item]
    raise _not_found(settings.path, code, options, found)


def _needs(item: str | None, extinct: bool, settings: Settings) -> list[tuple[str, ...]]:
    """The files needed, each as a list of alternatives with the best first."""
    if extinct:
        return [(item,) if item else _COHORT_DEATHS]
    item = item or "Deaths_1x1"
    if not ITEM.fullmatch(item):
        cause = f"the HMD's {item} cannot be read."
        raise MortflowError(cause, place=str(settings.path), remedy="Use its Deaths_lexis.")
    what, _, grid = item.partition("_")
    if what.startswith("lt"):
        return [(_SEX_LETTERS[sex] + item,) for sex in dict.fromkeys(settings.sex or _TWO_SEXES)]
    if what == "Population":
        return [("Deaths_1x1",), (item,)]
    if what.endswith("Exposures") and is_by_cohort(item):
        return [("Deaths_lexis",), (item,)]
    if what in ("Deaths", "Exposures"):
        grid = grid.replace("lexis", "1x1")
        exposures = (f"Exposures_{grid}", "Population") if grid == "1x1" else (f"Exposures_{grid}",)
        return [(f"Deaths_{grid}",), exposures]
    return [(item,)]


def _beside(file: HmdFile) -> Found:
    """The deaths or exposures that go with one file, in its folder or in a sister folder."""
    found = {}
    grid = file.item.partition("_")[2] or "1x1"
    for item in (
        *_COHORT_DEATHS,
        "Exposures_1x1",
        "Population",
        f"Deaths_{grid}",
        f"Exposures_{grid}",
    ):
        name = file.path.name.replace(file.item, item)
        for path in (file.path.with_name(name), file.path.absolute().parent.parent / item / name):
            if name != file.path.name and path.is_file():
                found[file.population, item] = HmdFile(file.population, item, path)
    return found


def _not_found(path: Path, code: str | None, items: tuple[str, ...], found: Found) -> MortflowError:
    fetch = "set `download: true` in the config to fetch it."
    codes = {population for population, _ in found}
    wanted = " or ".join(f"{item}.txt" for item in items)
    if not path.exists():
        cause, remedy = "there is no such file or folder.", f"Check `path`, or {fetch}"
    elif code is None or not codes:
        cause = f"no HMD file {wanted} is here."
        remedy = f"Lay files out as CODE/STATS/item.txt or item/CODE.item.txt, or {fetch}"
    elif code not in codes:
        cause = f'there are no HMD files for population "{code}".'
        remedy = (
            f"Give its code, {code_of(code)}." if code_of(code) in codes else suggest(code, codes)
        )
    else:
        cause, remedy = f"{wanted} is needed for {code}, but is not here.", f"Add it, or {fetch}"
    return MortflowError(cause, place=str(path), remedy=remedy)

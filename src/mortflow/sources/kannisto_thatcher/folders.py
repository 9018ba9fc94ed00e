"""The Kannisto-Thatcher database names each file by sex and country: `fdenma.txt`."""

import re
from dataclasses import dataclass
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.sources.downloads.cache import CACHE
from mortflow.sources.files import members, plain_name
from mortflow.sources.kannisto_thatcher.settings import Settings
from mortflow.suggestions import suggest

COUNTRIES = {
    "austl": ("Australia", "australia"),
    "austr": ("Austria", "austria"),
    "belgi": ("Belgium", "belgium"),
    "canad": ("Canada", "canada"),
    "chile": ("Chile", "chile"),
    "czr": ("Czech Republic", "czr"),
    "denma": ("Denmark", "denmark"),
    "enwal": ("England and Wales", "england"),
    "eston": ("Estonia", "estonia"),
    "finla": ("Finland", "finland"),
    "franc": ("France", "france"),
    "germa": ("Germany", "germany"),
    "germe": ("East Germany", "germanye"),
    "germw": ("West Germany", "germanyw"),
    "hunga": ("Hungary", "hungary"),
    "icela": ("Iceland", "iceland"),
    "irela": ("Ireland", "ireland"),
    "italy": ("Italy", "italy"),
    "japan": ("Japan", "japan"),
    "latvi": ("Latvia", "latvia"),
    "ltu": ("Lithuania", "ltu"),
    "luxem": ("Luxembourg", "luxemburg"),
    "nethe": ("Netherlands", "netherlands"),
    "norwa": ("Norway", "norway"),
    "nzeal": ("New Zealand", "nz"),
    "nznon": ("New Zealand non-Maori", "nznm"),
    "polan": ("Poland", "poland"),
    "portu": ("Portugal", "portugal"),
    "scotl": ("Scotland", "scotland"),
    "slr": ("Slovakia", "slovakia"),
    "slove": ("Slovenia", "slovenia"),
    "spain": ("Spain", "spain"),
    "sweka": ("Sweden", "sweden"),
    "switz": ("Switzerland", "switzerland"),
    "usa": ("United States", "usa"),
}
"""By the stem of the file name: the population, and its folder on the publisher's site."""

FILE_NAME = re.compile(rf"([fm])({'|'.join(COUNTRIES)})\.(?:txt|csv)")
_SEXES = {"f": "female", "m": "male"}
_STEMS = {country: stem for stem, (country, _) in COUNTRIES.items()}


@dataclass(frozen=True)
class KtFile:
    population: str | None
    sex: str | None
    """Both are None if the name does not tell."""
    path: Path
    member: str | None = None


def choose_files(settings: Settings) -> list[KtFile]:
    path = settings.path
    if path.is_file() and len(members(path)) < 2:
        return [_named(path, next(iter(members(path)), None))]
    if path.is_dir():
        entries = [_named(file, None) for file in sorted([*path.glob("*"), *path.glob("*/*")])]
    else:
        entries = [_named(path, member) for member in members(path)] if path.exists() else []
    found = {(file.population, file.sex): file for file in reversed(entries) if file.population}
    present = sorted({population for population, _ in found if population})
    chosen = []
    for population in settings.named_populations() or present:
        if population not in _STEMS:
            cause = f'the database has no population "{population}".'
            raise MortflowError(cause, place=str(path), remedy=suggest(population, _STEMS))
        sexes = [sex for sex in _SEXES.values() if (population, sex) in found or settings.download]
        for sex in dict.fromkeys(settings.sex or sexes or _SEXES.values()):
            chosen.append(found.get((population, sex)) or _to_fetch(population, sex, settings))
    if not chosen:
        raise MortflowError(
            "no Kannisto-Thatcher file is here." if path.exists() else "there is no such file.",
            place=str(path),
            remedy="Check `path`, and keep the database's own names, such as fdenma.txt.",
        )
    return chosen


def _named(path: Path, member: str | None) -> KtFile:
    name = FILE_NAME.fullmatch(plain_name(path, member).lower())
    if name is None:
        return KtFile(None, None, path, member)
    return KtFile(COUNTRIES[name[2]][0], _SEXES[name[1]], path, member)


def _to_fetch(population: str, sex: str, settings: Settings) -> KtFile:
    place, name = str(settings.path), f"{sex[0]}{_STEMS[population]}.txt"
    if sex == "total":
        cause = "the database has a file for each sex, and none for their total."
        raise MortflowError(cause, place=place, remedy="Select female, male or both.")
    if not settings.download:
        cause = f"{name} is needed for {population} {sex}s, but is not here."
        raise MortflowError(cause, place=place, remedy="Add it, or set `download: true`.")
    return KtFile(population, sex, CACHE / "kannisto_thatcher" / name)

"""Whose file it is. The HMD's sister databases, and others, publish in the same format."""

import re
import unicodedata
from dataclasses import dataclass

from mortflow.sources.hmd.text_format import Title
from mortflow.tables.populations import NAMES


@dataclass(frozen=True)
class Database:
    name: str
    citation: str | None


HMD = Database("Human Mortality Database", "hmd")
JAPANESE = Database("Japanese Mortality Database", "jmd")
CANADIAN = Database("Canadian Human Mortality Database", "chmd")
UNKNOWN = Database("Files in the format of the Human Mortality Database", None)
ACRONYMS = ("HMD", "JMD", "CHMD", "AHMD")

_OTHER_NAMES = {
    "Czech Republic": "CZE",
    "Hong Kong SAR": "HKG",
    "Russian Federation": "RUS",
    "Slovak Republic": "SVK",
    "South Korea": "KOR",
    "U.K.": "GBR_NP",
    "U.S.A.": "USA",
    "United States of America": "USA",
}
_FILLERS = {"the", "of", "and", "total", "national", "population"}


def code_of(country: str) -> str | None:
    """The HMD's code for a name as titles give it, such as "France, Civilian Population"."""
    names = {name: code for code, name in NAMES.items()} | _OTHER_NAMES
    return next((code for name, code in names.items() if _words(name) == _words(country)), None)


def database_of(title: Title | None, population: str) -> Database:
    if title and re.search(r"\bJMD\b", title.line):
        return JAPANESE
    if title and re.match(r"Canada ?-", title.country):
        return CANADIAN
    known = population in NAMES or (title and code_of(title.country))
    return HMD if known else UNKNOWN


def _words(name: str) -> set[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return {word.removesuffix("s") for word in re.findall(r"[a-z]+", plain)} - _FILLERS

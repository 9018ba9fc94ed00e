"""Whose mortality a table gives: the sex, the years and the population, from its own words."""

import re
import unicodedata

from mortflow.sources.soa.xtbml import Xtbml

_SEX_WORDS = {
    "female": "females?|wom[ae]n|widows?|mujeres|femmes?|femmine|weiblich|frauen|vrouwen|"
    "fem[ei]nin[ao]|płci żeńskiej",
    "male": "males?|m[ae]n|hombres|hommes?|maschi|männlich|m[äa]nner|mannen|masculin[ao]|mężczyzna",
}
_BOTH_SEXES = re.compile(r"(?i)blend|unisex|\d% (fe)?male|both sexes|ambos sexos|\(total\)")
_PERIOD = re.compile(
    r"(?<![^\W_])(1[6-9]\d\d|20\d\d)(?:\s*(?:[-–/_]|to)\s*(\d{4}|\d{2}))?(?![^\W_])"
)
# The collection files these under "United Kingdom".
_COUNTRIES = {r"\bELT\b": "England and Wales", r"\bScot(land|tish)\b": "Scotland"}
# Words in a national table's name that do not narrow it to a part of the nation. Any other does.
_GENERAL = frozenset(
    re.findall(
        r"\S+",
        "life table tables period population mortality rates total aggregate abridged complete "
        "decennial generation national for the of no anb alb us u s ssa elt adst tm gbm gbv "
        "jlt f m h irish saorstat eireann german swiss australian canadian holland scotland "
        "scottish sterbetafel fur osterreich tablica trwania zycia ogołem tabla completa de "
        "mortalidad la ambos sexos",
    )
)


def sex(xml: Xtbml) -> str:
    """From the first of the name and the descriptions that tells. If none does, "total"."""
    for text in (xml.name, xml.description, *(part.description for part in xml.parts)):
        named = [name for name, words in _SEX_WORDS.items() if re.search(_whole(words), text)]
        if _BOTH_SEXES.search(text) or len(named) == 2:
            break
        if named:
            return named[0]
    return "total"


def years(xml: Xtbml) -> tuple[int, int] | None:
    """The first and last year of a national table. In other names a year may mean anything."""
    found = _PERIOD.search(xml.name)
    if not found or "population" not in xml.content.lower():
        return None
    first = int(found[1])
    return first, first + (int(found[2] or first) - first) % 100


def nation(xml: Xtbml) -> str:
    """The nation, with the part of it that the table covers: "New Zealand (Maori)"."""
    country = next((c for form, c in _COUNTRIES.items() if re.search(form, xml.name)), xml.nation)
    general = _GENERAL | set(_unaccented(xml.nation).lower().split())
    name = re.sub(r"(?<![^\W_])\d+[A-Z]?(?![^\W_])", " ", _unaccented(name_without_sex(xml)))
    words = re.findall(r"[^\W_]+(?:-[^\W_]+)*", name)
    part = " ".join(word for word in words if word.lower() not in general)
    # The tables of one study for women and for men must fall under one name.
    part = re.sub(r"(?<=\d)[FHM]$", "", part)
    return f"{country} ({part})" if country and part else country


def name_without_sex(xml: Xtbml) -> str:
    if sex(xml) == "total":
        return xml.name
    words = _whole("|".join(_SEX_WORDS.values()).replace("widows?|", ""))
    name = re.sub(rf"[\s,–-]*{words}", "", xml.name)
    return re.sub(r"\s*\(\)|/(?!\w)", "", name).strip(" ,–-")


def _whole(words: str) -> str:
    """Not within a longer word, though a digit or an underscore may touch: "male1972"."""
    return rf"(?<![^\W\d_])(?i:{words})(?![^\W\d_])"


def _unaccented(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))

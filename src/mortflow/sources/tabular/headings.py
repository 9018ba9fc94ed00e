"""The usual names of the columns of a table by age, and the sex and year that a name may carry."""

import re
from typing import NamedTuple

from mortflow.sources.tabular import roles
from mortflow.sources.tabular.names import SEX_NAMES, normal

KEY_NAMES = roles.vocabulary(
    {
        "population": "country countrycode popname location",
        "sex": "gender sexe sexo geschlecht",
        "cohort": "birthyear yearofbirth birthcohort byear yob generation",
        "year": "calendaryear period yr annee jahr",
    }
)
AGE_NAMES = roles.vocabulary(
    {
        "age": "x ages agex exactage exactagex agegroup agegroups agegrp ageband ageinterval "
        "ageclass agerange ageyears ageinyears agelastbirthday ageatdeath attainedage ageyear "
        "agestart agefrom startage agegrpstart alter edad",
        "width": "agewidth agegrpspan intervalwidth",
    }
)
_MEASURE_NAMES = roles.vocabulary(
    {
        "deaths": "death d dead died dth dths ndeaths numdeaths numberofdeaths noofdeaths "
        "deathcount deathcounts observeddeaths actualdeaths deces",
        "alive": "nx living numberalive numberliving survivors surviving initialexposure",
        "exposure": "exposures expo e ec ecx personyears personyearslived py pyears pyrs "
        "centralexposure centralexposedtorisk midyearpopulation meanpopulation averagepopulation",
        "mx": "nmx deathrate deathrates centraldeathrate",
        "qx": "q nqx probabilityofdying probabilityofdeath deathprobability",
        "ax": "nax",
        "Tx": "",
        "lx": "l nlx",
        "dx": "ndx",
        "ex": "e0x lifeexpectancy",
    }
)
_YEAR = re.compile(r"[xy]?((?:1[5-9]|2[01])\d\d)(?:\.0)?(?:\s*[-–/]\s*\d{2,4})?\b", re.ASCII)


class Block(NamedTuple):
    """What headings say of a group of columns."""

    sex: str | None = None
    year: int | None = None
    population: str | None = None
    age: str | None = None


def is_header(names: list[str], declared: roles.Declared) -> bool:
    own = roles.mentions(declared)
    plain = [roles.plain(name) for name in names]
    known = sum(
        word in own or word in AGE_NAMES or word in KEY_NAMES or heading_of(name) is not None
        for word, name in zip(plain, names, strict=True)
    )
    known += any(name and roles.LETTERS.fullmatch(name) for name in declared.values())
    if roles.lacks_a_named_column(names, declared):
        return False
    has_age = any(AGE_NAMES.get(word) == "age" or word in own for word in plain)
    return (has_age and known > 1) or is_matrix(names)


def gives_rates(names: list[str]) -> bool:
    """Whether a name stands for more than deaths, which records have too."""
    return any(heading and heading[0] not in (None, "deaths") for heading in map(heading_of, names))


def is_matrix(names: list[str]) -> bool:
    """Years or sexes across, with nothing above the ages, as R writes a matrix."""
    headings = [heading_of(name) for name in names[1:] if name]
    bare = len(headings) > 1 and all(heading and not heading[0] for heading in headings)
    return bare and not names[0] and len(set(names)) > 2


def heading_of(name: str) -> tuple[str | None, Block] | None:
    """The measure, sex and year in a name such as "qx", "Males", "1950" or "deaths_f"."""
    if re.search("[%‰]", name):
        return None
    if measure := _MEASURE_NAMES.get(normal(name)):
        return measure, Block()
    text = name[:200].casefold().replace("_", " ")
    year = _YEAR.search(text)
    if year and not text[: year.start()][-1:].isdigit():
        text = text.replace(year[0], " ", 1)
    words = re.findall(r"[^\W_]+", re.sub(r"\b(both|all) (?=sexes|persons)", r"\1", text))
    sex = next((word for word in words if normal(word) in SEX_NAMES), None)
    rest = "".join(normal(word) for word in words if word != sex)
    block = Block(SEX_NAMES[normal(sex)] if sex else None, int(year[1]) if year else None)
    if rest in _MEASURE_NAMES or (not rest and any(block)):
        return _MEASURE_NAMES.get(rest), block
    measure = _MEASURE_NAMES.get(roles.plain(name))
    return (measure, Block()) if measure else None

"""Who published a table. Nothing is cited to an office unless the file points to it."""

import re
from dataclasses import dataclass

from mortflow.sources.formats.cube import Cube
from mortflow.tables.schedules import UNNAMED


@dataclass(frozen=True)
class Office:
    name: str | None
    nation: str = UNNAMED
    """The population of a table that is not divided by place."""
    citation: str | None = None


CSO = Office("Central Statistics Office", "Ireland", "cso")
# Under the words by which each names itself as the source.
_OFFICES = {
    r"Central Statistics Office(, Ireland| \(CSO\))?|CSO": CSO,
    r"NISRA|Northern Ireland Statistics (and|&) Research Agency.*": Office(
        "Northern Ireland Statistics and Research Agency", "Northern Ireland", "nisra"
    ),
    r"Statistics Denmark.*": Office("Statistics Denmark", "Denmark", "statistics_denmark"),
    r"Statistics Finland.*": Office("Statistics Finland", "Finland", "statistics_finland"),
    r"Statistics Iceland.*": Office("Statistics Iceland", "Iceland", "statistics_iceland"),
    r"Statistics Norway.*": Office("Statistics Norway", "Norway", "statistics_norway"),
    r"Statistics Sweden.*|SCB": Office("Statistics Sweden", "Sweden", "statistics_sweden"),
    r"ESTAT|Eurostat": Office("Eurostat", citation="eurostat"),
}
_CSO_DIMENSION = re.compile(r"C\d+V\d+")


def office_of(cube: Cube, presumed: Office | None) -> Office:
    if cube.source:
        known = (
            o for form, o in _OFFICES.items() if re.fullmatch(form, cube.source, re.IGNORECASE)
        )
        return next(known, Office(cube.source))
    # The CSO's CSV files name no source. It alone codes dimensions so, and spells lx as Ix.
    coded = any(map(_CSO_DIMENSION.fullmatch, cube.dimension_codes))
    if coded or any((cube.labels[name] == "Ix").any() for name in cube.labels):
        return CSO
    return presumed or Office(None)

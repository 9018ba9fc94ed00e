"""Tables whose entry in the collection misnames them, or does not state the sex where it is read.

A correction is tied to the faulty name or rate, so it lapses once the publisher has mended that.
"""

from dataclasses import dataclass, replace

from mortflow.errors import MortflowError
from mortflow.sources.soa.xtbml import Xtbml

_OF_MEN = "Its comments say that it is the mortality of men."
_OF_WOMEN = "Its comments say that it is the mortality of women."
_CODE = "Its description says males, but its code and its rates are those of females."
_PERIOD = "Its name says 1881-1991, but its comments give the censuses of 1881 to 1891."


@dataclass(frozen=True)
class _Erratum:
    says: str
    means: str
    reason: str


_ERRATA = {
    "954": _Erratum("TV 88-90", "TV 88-90, females", _OF_WOMEN),
    "2014": _Erratum("1979-81", "1939-41", "Its name says 1979-81, but its comments say 1939-41."),
    "2322": _Erratum("AFC00", "AFC00, females", _CODE),
    "2332": _Erratum("IFL00", "IFL00, females", _CODE),
    "2362": _Erratum(
        "Pensioners",
        "Pensioners: TM92, males",
        "Its second part is headed females, but holds the rates of TM92 (table 2515), for males.",
    ),
    "2625": _Erratum("1881-1991", "1881-1891", _PERIOD),
    "2626": _Erratum("1881-1991", "1881-1891", _PERIOD),
    "32001": _Erratum("TPG 93", "TPG 93, females", _OF_WOMEN),
    "32003": _Erratum("TD 88-90", "TD 88-90, males", _OF_MEN),
    "32005": _Erratum("TD 73/77", "TD 73/77, males", _OF_MEN),
    "32006": _Erratum("TV 73/77", "TV 73/77, females", _OF_WOMEN),
    "32007": _Erratum("PM 60/64", "PM 60/64, males", _OF_MEN),
    "32008": _Erratum("PF 60/64", "PF 60/64, females", _OF_WOMEN),
    "32009": _Erratum("PM 46/49", "PM 46/49, males", "PM is for males, as in table 32007."),
    "32010": _Erratum("PF 46/49", "PF 46/49, females", "PF is for females, as in table 32008."),
}
# By identity and first rate. Infants died at about this rate among Austria's males alone.
_COPIES = {
    ("2882", 0.297731): "the rates are those of table 2881, for males, not those of females."
}


def corrected(xml: Xtbml, place: str) -> tuple[Xtbml, list[str]]:
    """The table under its right name, with the note that says why."""
    if cause := _COPIES.get((xml.identity, xml.parts[0].values["value"].iloc[0])):
        raise MortflowError(cause, place=place, remedy="Take the table from its first publisher.")
    erratum = _ERRATA.get(xml.identity)
    if erratum is None or erratum.says not in xml.name:
        return xml, []
    name = xml.name.replace(erratum.says, erratum.means)
    note = f'Table {xml.identity} is read as "{name}". {erratum.reason}'
    return replace(xml, name=name), [note]

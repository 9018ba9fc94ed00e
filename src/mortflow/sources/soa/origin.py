"""How a table's rates came about, and when the publisher last checked them."""

import calendar
import re
from collections.abc import Sequence

import pandas as pd

from mortflow.sources.smoothness import smoother_than_chance
from mortflow.sources.soa.naming import years
from mortflow.sources.soa.xtbml import Xtbml
from mortflow.wording import listing, plural

_RAW = re.compile(r"(?i)\b(ungraduated|observed|crude)\b")
_GRADUATED = re.compile(r"(?i)\b(graduat(ed|ion)|smooth(ed|ing))\b")
_PROJECTED_TITLE = re.compile(r"(?i)\bproject(ed|ion)|\bprospective|generation table|cohort life")
_PROJECTED_COMMENT = re.compile(
    r"(?i)\b(was|were|are|is)( then)? projected|\bprojected (to|into|\w+ years?|\d+ cohort)\b"
)
_LONE_YEAR = re.compile(r"(?<![-–/\d])(?:19|20)\d\d(?![-–/\d])")
_CERTIFIED = re.compile(r"(?i)certified:? *(0?[1-9]|1[0-2])/(20\d\d)")


def is_graduated(xml: Xtbml, rates: pd.DataFrame) -> bool:
    """Whether the rates are smoother than chance allows, or the publisher says it smoothed them."""
    if smoother_than_chance(rates):
        return True
    title = f"{xml.name} {xml.description}"
    return bool(_GRADUATED.search(f"{title} {xml.comments}")) and not _RAW.search(title)


def is_projected(xml: Xtbml) -> bool:
    """Whether the publisher says so, or printed the table before its period had ended."""
    if _PROJECTED_TITLE.search(f"{xml.name} {xml.description}"):
        return True
    if (period := years(xml)) is None:
        return bool(_PROJECTED_COMMENT.search(xml.comments))
    printed = min(map(int, _LONE_YEAR.findall(xml.reference)), default=9999)
    return "projection" in xml.comments and period[1] > printed


def vintage(xmls: Sequence[Xtbml]) -> str | None:
    """As in "SOA tables 2579 and 2580, last certified in December 2013"."""
    identities = list(dict.fromkeys(xml.identity for xml in xmls if xml.identity))
    if not identities:
        return None
    tables = f"SOA {plural(len(identities), 'table')} {listing(identities)}"
    dates = [(int(y), int(m)) for xml in xmls for m, y in _CERTIFIED.findall(xml.comments)]
    if not dates:
        return tables
    year, month = max(dates)
    return f"{tables}, last certified in {calendar.month_name[month]} {year}"

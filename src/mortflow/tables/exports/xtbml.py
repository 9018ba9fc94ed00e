"""Life tables as XTbML, the format of the Society of Actuaries: a `Table` of q for each schedule.

The format has no place for a sex or a year, so each table's description gives them in fixed words.
"""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.tables.dataset import About
from mortflow.tables.exports.description import MAKER, description, one_line
from mortflow.tables.schedules import Key, label, schedules

_SCHEDULE = re.compile(
    r"Population: (?P<population>.*)\. Sex: (?P<sex>\w+)\.(?: Year: (?P<year>\d{1,4})\.)?"
    r"(?: Cohort: (?P<cohort>\d{1,4})\.)? Minimum Age: \d+\. Maximum Age: \d+\. "
    r"Years in the last interval: (?P<width>open|\d{1,3})\."
)


def xtbml(table: pd.DataFrame, about: About, place: str) -> bytes:
    """In ASCII, with other letters as references, since some readers ignore the encoding."""
    if not (table["age"] % 1 == 0).all():
        cause = "XTbML holds whole ages only."
        raise MortflowError(cause, place=place, remedy="Export the tables as .xlsx.")
    root = Element("XTbML")
    said = [f"{heading}: {text}" for heading, text in description(about)]
    heading = SubElement(root, "ContentClassification")
    _add(heading, TableIdentity=0, ProviderDomain="", ProviderName=MAKER)
    _add(heading, TableReference=one_line(about.vintage or ""))
    SubElement(heading, "ContentType", tc="57").text = "Life Table"
    _add(heading, TableName=one_line(about.title), TableDescription=one_line(about.title))
    _add(heading, Comments="\n".join(said), KeyWord="Aggregate")
    for key, rows in schedules(table) if len(table) else ():
        if rows["qx"].isna().any():
            age = rows["age"][rows["qx"].isna()].iloc[0]
            cause = f"{label(key)} has no q at age {age:g}, and XTbML needs one at every age."
            raise MortflowError(cause, place=place, remedy="Export the tables as .xlsx.")
        root.append(_table(key, rows))
    indent(root)
    return b'<?xml version="1.0" encoding="utf-8"?>\n%b\n' % tostring(root, "us-ascii")


def schedule_of(text: str) -> tuple[Key, float] | None:
    """The key and the last interval's width, from a table's description as it is written here."""
    if not (found := _SCHEDULE.fullmatch(text)):
        return None
    key: Key = {name: found[name] for name in ("population", "sex")}
    key |= {time: int(found[time]) for time in ("year", "cohort") if found[time]}
    return key, np.inf if found["width"] == "open" else float(found["width"])


def _table(key: Key, rows: pd.DataFrame) -> Element:
    ages, width = rows["age"].astype(int).tolist(), rows["width"].iloc[-1]
    words = [f"{name.capitalize()}: {one_line(str(value))}." for name, value in key.items()]
    words.append(f"Minimum Age: {ages[0]}. Maximum Age: {ages[-1]}.")
    words.append(f"Years in the last interval: {'open' if np.isinf(width) else round(width)}.")
    table = Element("Table")
    about = SubElement(table, "MetaData")
    _add(about, ScalingFactor=0)
    SubElement(about, "DataType", tc="2").text = "Floating Point"
    _add(about, Nation="", TableDescription=" ".join(words))
    axis = SubElement(about, "AxisDef", id="Age")
    SubElement(axis, "ScaleType", tc="3").text = "Age"
    step = int(max(np.diff(ages), default=1))
    _add(axis, AxisName="Age", MinScaleValue=ages[0], MaxScaleValue=ages[-1], Increment=step)
    values = SubElement(SubElement(table, "Values"), "Axis")
    for age, qx in zip(ages, rows["qx"].tolist(), strict=True):
        SubElement(values, "Y", t=str(age)).text = np.format_float_positional(qx, trim="-")
    return table


def _add(parent: Element, **children: Any) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = str(text)

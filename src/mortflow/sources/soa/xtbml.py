"""XTbML, the XML format of the Society of Actuaries' tables."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from mortflow.errors import MortflowError

_AGAIN = "Export the table again as XTbML."


@dataclass(frozen=True)
class Part:
    description: str
    values: pd.DataFrame
    """A column for each axis, named in lower case, and `value`."""


@dataclass(frozen=True)
class Xtbml:
    identity: str
    name: str
    content: str
    """The kind of table, such as "Insured Lives Mortality"."""
    nation: str
    description: str
    comments: str
    reference: str
    """Where the table was first printed."""
    parts: list[Part]
    comment_lines: tuple[str, ...] = ()

    @property
    def called(self) -> str:
        """The table, within a sentence."""
        return f"table {self.identity}" if self.identity else f'"{self.name}"'


def parse_xtbml(text: str, place: str) -> Xtbml:
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        at = f"{place}, line {error.position[0]}"
        raise MortflowError("the XML is damaged or cut short.", place=at, remedy=_AGAIN) from None
    except DefusedXmlException:
        cause = "the XML defines entities, which XTbML does not use."
        raise MortflowError(cause, place=place, remedy=_AGAIN) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "XTbML" or root.find("Table") is None:
        raise MortflowError("this XML holds no XTbML table.", place=place, remedy=_AGAIN)
    fields = "TableIdentity TableName ContentType Nation TableDescription Comments TableReference"
    identity, name, content, nation, description, comments, reference = (
        _text(root, field) for field in fields.split()
    )
    parts = [_part(table, place) for table in root.findall("Table")]
    lines = tuple((root.findtext(".//Comments") or "").splitlines())
    return Xtbml(identity, name, content, nation, description, comments, reference, parts, lines)


def _text(element: Element, tag: str) -> str:
    return " ".join((element.findtext(f".//{tag}") or "").split())


def _part(table: Element, place: str) -> Part:
    if (scale := _text(table, "ScalingFactor")).strip("0."):
        raise MortflowError(
            f"the values are scaled (ScalingFactor is {scale}).",
            place=place,
            remedy="Export the rates as plain probabilities, with a scaling factor of 0.",
        )
    axes = [_text(axis, "AxisName").lower() for axis in table.iter("AxisDef")] or ["age"]
    rows = []
    for outer in table.iterfind("Values/Axis"):
        for cell in outer.iter("Y"):
            position = [at for at in (outer.get("t"), cell.get("t", "")) if at is not None]
            if (cell.text or "").strip():
                rows.append(_numbers(position, cell.text or "", place))
    # A table with one value on its second axis leaves that axis out of its cells.
    depths = {len(row) - 1 for row in rows}
    if len(depths) != 1 or max(depths) > len({*axes} - {"value"}):
        cause = "a table has no values, or they do not match its axes."
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    values = pd.DataFrame(rows, columns=[*axes[: max(depths)], "value"])
    return Part(_text(table, "TableDescription"), values)


def _numbers(position: list[str], value: str, place: str) -> list[float]:
    try:
        return [*(float(int(at[:9])) for at in position), float(value)]
    except ValueError:
        cause = f'the cell "{value[:40]}" at t="{", ".join(position)[:40]}" cannot be read.'
        raise MortflowError(cause, place=place, remedy=_AGAIN) from None

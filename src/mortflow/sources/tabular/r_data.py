"""R's .rda, .RData and .rds files, parsed by rdata. No R code in them is run.

rdata's own conversion stops at any object that it does not know, as a saved workspace often
holds, and drops the classes that make a number a date. So the tables are taken from its tree.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mortflow.errors import MortflowError
from mortflow.sources.files import failure_reported
from mortflow.sources.tabular.grid import refuse_too_many
from mortflow.sources.tabular.remedies import quoted, setting, shortened
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.variables import Variable, dates_from, sheet_of
from mortflow.suggestions import suggest

_WORKSPACE = re.compile(rb"RD[XAB][23]\n")
_ONE_OBJECT = re.compile(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n")
_VECTORS = ("LGL", "INT", "REAL", "STR")
_EPOCH = "1970-01-01"


def is_r_data(content: bytes) -> bool:
    return bool(_WORKSPACE.match(content) or _ONE_OBJECT.match(content))


def r_sheet(content: bytes, place: str, wanted: str | None, encoding: str | None) -> Sheet:
    """The data frame or matrix in the file. `wanted` names one of several, as `a` or `a$b`."""
    with failure_reported(
        "the R file is damaged or cut short, or holds an object that cannot be read.",
        place,
        "Save the data frame alone with saveRDS(), or write it as CSV.",
    ):
        root = _Object(_parsed(content, place), encoding)
        objects = root.pairs() if _WORKSPACE.match(content) else {"": root}
        tables = dict(table for name, each in objects.items() for table in _tables(name, each))
        name = _chosen(list(tables), wanted, place)
        place = f'{place}, "{shortened(name)}"' if len(tables) > 1 else place
        table = tables[name]
        sheet = sheet_of(_variables(table, place), place)
        if table.type == "VEC" and any(map(_lacks_zone, table.items())):
            sheet.warnings.append(
                "The file has times with no time zone. They were read in UTC, so a date may be "
                'one day out. To avoid that, convert them with as.Date(x, tz = "") in R.'
            )
        return sheet


@dataclass(frozen=True)
class _Object:
    node: Any
    encoding: str | None

    @property
    def type(self) -> str:
        return str(self.node.info.type.name)

    @cached_property
    def attributes(self) -> dict[str, "_Object"]:
        return self._of(self.node.attributes).pairs() if self.node.attributes else {}

    def pairs(self) -> dict[str, "_Object"]:
        """The items of a pairlist, by name."""
        found, rest = {}, self
        while rest.type == "LIST":
            name = self._text(self._of(rest.node.tag).node.value)
            found[name or ""], rest = map(self._of, rest.node.value)
        return found

    def items(self) -> list["_Object"]:
        return [self._of(node) for node in self.node.value]

    def words(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return [str(word) for word in found.array().to_pylist()] if found else []

    def array(self) -> pa.Array:
        """A vector's values as they are stored, with null for NA."""
        if self.type == "STR":
            return pa.array([self._text(node) for node in self.node.value], pa.large_string())
        return pa.array(self.node.value, from_pandas=True)

    def _of(self, node: Any) -> "_Object":
        return _Object(node.referenced_object or node, self.encoding)

    def _text(self, node: Any) -> str | None:
        if node.value is None:
            return None
        try:
            return str(node.value.decode())
        except UnicodeDecodeError:
            return str(node.value.decode(self.encoding or "cp1252", errors="replace"))


def _parsed(content: bytes, place: str) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    def expanded(kind: bytes, state: Any) -> Any:
        """R stores 1:n as three numbers, however large n is."""
        refuse_too_many(int(state.value[0]), 1, place)
        return DEFAULT_ALTREP_MAP[kind](state)

    limited = {kind: partial(expanded, kind) for kind in (b"compact_intseq", b"compact_realseq")}
    return parse_data(content, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **limited}).object


def _tables(name: str, found: _Object) -> Iterator[tuple[str, _Object]]:
    """Data frames and matrices with named columns, also those inside lists."""
    if found.type == "VEC" and "data.frame" in found.words("class"):
        yield name, found
    elif found.type == "VEC":
        for inner, item in zip(found.words("names"), found.items(), strict=False):
            yield from _tables(f"{name}${inner}" if name else inner, item)
    elif found.type in _VECTORS and "dimnames" in found.attributes:
        dimensions = found.attributes["dimnames"].items()
        if len(dimensions) == 2 and dimensions[1].type == "STR":
            yield name, found


def _chosen(names: list[str], wanted: str | None, place: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    if not names:
        cause, remedy = "the R file holds no data frame.", "Save the table as a data frame."
    elif names == [""]:
        cause, remedy = "a sheet was named, but the R file holds one table.", "Leave it out."
    elif wanted is not None:
        cause, remedy = f'there is no table "{shortened(wanted)}".', suggest(wanted, names)
    else:
        cause = f"the R file holds several tables: {quoted(names)}."
        remedy = f"To choose one, {setting('sheet', names[0])}."
    raise MortflowError(cause, place=place, remedy=remedy)


def _variables(table: _Object, place: str) -> list[Variable]:
    """Rows that have names get them as a first column, as when R prints the table."""
    if table.type == "VEC":
        row_names = table.attributes.get("row.names")
        columns = [
            (name, column)
            for name, column in zip(table.words("names"), table.items(), strict=True)
            if column.type in _VECTORS and column.words("dim")[1:] in ([], ["1"])
        ]
        rows = max((len(column.node.value) for _, column in columns), default=0)
        refuse_too_many(rows, len(columns), place)
        variables = [_variable(name, column) for name, column in columns]
    else:
        row_names, names = table.attributes["dimnames"].items()
        rows, values = int(table.words("dim")[0]), table.array()
        refuse_too_many(rows, len(names.node.value), place)
        variables = [
            Variable(name or "", values.slice(position * rows, rows))
            for position, name in enumerate(names.array().to_pylist())
        ]
    if row_names is not None and row_names.type == "STR":
        return [Variable("row.names", row_names.array()), *variables]
    return variables


def _variable(name: str, column: _Object) -> Variable:
    classes, attributes = column.words("class"), column.attributes
    if "integer64" in classes:  # bit64 keeps its integers in the bytes of doubles
        whole = column.node.value.view(np.int64)
        return Variable(name, pa.array(whole, mask=whole == np.iinfo(np.int64).min))
    values = column.array()
    if "factor" in classes:
        return Variable(name, attributes["levels"].array().take(pc.subtract(values, 1)))
    if "Date" in classes:
        return Variable(name, dates_from(values.to_numpy(zero_copy_only=False), _EPOCH))
    if "POSIXct" in classes:
        zone = next(iter(column.words("tzone")), "")
        return Variable(name, _local_dates(values, zone))
    labels = {}
    if "labels" in attributes:  # as haven leaves a column that came from Stata or SPSS
        coded = attributes["labels"]
        pairs = zip(coded.array().to_pylist(), coded.words("names"), strict=False)
        labels = {code: label for code, label in pairs if code is not None}
    return Variable(name, _without_declared_missing(values, attributes), labels)


def _without_declared_missing(values: pa.Array, attributes: dict[str, _Object]) -> pa.Array:
    if "na_values" in attributes:
        codes = attributes["na_values"].array().cast(values.type)
        values = pc.if_else(pc.is_in(values, codes), None, values)
    if "na_range" in attributes:
        least, most = attributes["na_range"].array().to_pylist()
        within = pc.and_(pc.greater_equal(values, least), pc.less_equal(values, most))
        values = pc.if_else(within, None, values)
    return values


def _local_dates(seconds: pa.Array, zone: str) -> pa.Array:
    """The dates where the times were taken: midnight in Stockholm is the day before in UTC."""
    counts = pd.Series(seconds.to_numpy(zero_copy_only=False), dtype=float)
    times = pd.to_datetime(counts.where(np.isfinite(counts)).round(), unit="s", utc=True)
    local = times.dt.tz_convert(zone or "UTC").dt.tz_localize(None)
    return dates_from((local - pd.Timestamp(_EPOCH)).dt.days, _EPOCH)


def _lacks_zone(column: _Object) -> bool:
    return "POSIXct" in column.words("class") and not any(column.words("tzone"))

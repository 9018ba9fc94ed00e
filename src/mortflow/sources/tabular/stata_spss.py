"""Stata's .dta and SPSS's .sav and .zsav files, through pyreadstat."""

import re
from typing import Any

import pandas as pd
import pyarrow as pa

from mortflow.sources.files import LARGEST_WHOLE, failure_reported, too_large
from mortflow.sources.tabular import readstat_process
from mortflow.sources.tabular.grid import MOST_ROWS, refuse_too_many
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.variables import SECONDS_A_DAY, Variable, dates_from, sheet_of

# Before Stata 13 a file starts with its format's number, the order of bytes, and 1.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
_SPSS = (b"$FL2", b"$FL3")
# The display format alone marks a date. For each: the units in a day, and the day counted from.
_DATE_FORMATS = {
    r"%-?t?d": (1, "1960-01-01"),
    r"%-?t[cC]": (1000 * SECONDS_A_DAY, "1960-01-01"),
    r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR": (SECONDS_A_DAY, "1582-10-14"),
}
_STATA_PERIODS = {"w": 52, "m": 12, "q": 4, "h": 2}


def is_stata_or_spss(content: bytes) -> bool:
    return bool(_STATA.match(content)) or content.startswith(_SPSS)


def stata_or_spss_sheet(content: bytes, place: str, encoding: str | None) -> Sheet:
    """Stata's .a to .z, and the values that an SPSS file declares missing, are empty cells."""
    spss = content.startswith(_SPSS)
    with failure_reported(
        f"the {'SPSS' if spss else 'Stata'} file is damaged or cut short, or its text is in "
        "another encoding.",
        place,
        "Save it again, or export it as CSV.",
    ):
        columns, about = readstat_process.read(content, spss, encoding, MOST_ROWS, LARGEST_WHOLE)
        refuse_too_many(about.number_rows, about.number_columns, place)
        if about.size > LARGEST_WHOLE:
            raise too_large(place, LARGEST_WHOLE)
        variables = [_variable(pd.Series(columns[name], name=name), about) for name in columns]
        return sheet_of(variables, place)


def _variable(values: "pd.Series[Any]", about: Any) -> Variable:
    name = str(values.name)
    stored, shown = about.readstat_variable_types[name], about.original_variable_types[name] or ""
    labels = about.variable_value_labels.get(name, {})
    if stored == "string":
        return Variable(name, pa.array(values, pa.large_string(), from_pandas=True), labels)
    numbers = values.astype(float)
    for form, (units, epoch) in _DATE_FORMATS.items():
        if re.match(form, shown):
            return Variable(name, dates_from(numbers / units, epoch))
    if period := re.match(r"%-?t([wmqh])", shown):
        return Variable(name, _periods(numbers, period[1]))
    # Stata's usual type has single precision: widened, 80.6 would be 80.5999984741211.
    numbers = numbers.astype("float32") if stored == "float" else numbers
    codes = {float(code): label for code, label in labels.items() if not isinstance(code, str)}
    return Variable(name, pa.array(numbers, from_pandas=True), codes)


def _periods(counts: "pd.Series[float]", letter: str) -> pa.Array:
    """Months and the like since 1960, as Stata shows them ("2001m3"), lest they pass for ages."""

    def shown(count: float) -> str:
        years, within = divmod(int(count), _STATA_PERIODS[letter])
        return f"{1960 + years}{letter}{within + 1}"

    return pa.array(counts.map(shown, na_action="ignore"), pa.large_string(), from_pandas=True)

"""Age labels: 85, "85+", "85 and over", "Under 1", "1-4", and bands that became dates."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.sources.tabular.dates import MONTHS, from_serial
from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.sheet import Column

Interval = tuple[float, float]

_AGE = r"(\d{1,3}(?:[.,]\d+)?(?:e[+-]?\d\d?)?)"
_FILLER = re.compile(r"^y_?(?=\d|ge|lt)|(?<![a-z])(aged?|years?|yrs?|y|of|old|ans?|jahre?)\b\.?")
_OVER = (
    r"(?:(?:and|or|&|et|ou|und|e|o|en)\s*)?"
    r"(?:over|older|above|more|up|upwards|plus|mehr|alter|mais|mas|oltre|ouder|\+)"
)
_FORMS: dict[str, Callable[..., Interval]] = {
    rf"{_AGE}\.?": lambda age: (age, math.nan),
    rf"{_AGE}\s*{_OVER}\.?": lambda age: (age, math.inf),
    rf"(?:>=?|≥|ge|over)\s*{_AGE}": lambda age: (age, math.inf),
    rf"\[{_AGE}\s*[,;]\s*inf[)\]]": lambda age: (age, math.inf),
    rf"(?:<|lt|under|below|less than|moins de|unter)\s*{_AGE}": lambda end: (0, end),
    rf"{_AGE}\s*(?:-|to|_|a|bis)\s*{_AGE}": lambda age, last: (age, last + 1 - age),
    rf"{_AGE}\s*(?:-|to|and|bis)\s*(?:<|under|unter)\s*{_AGE}": lambda age, end: (age, end - age),
    r"\[(\d+)\s*[,;]\s*(\d+)\)": lambda age, end: (age, end - age),
    r"(?:at )?birth|infants?|under one": lambda: (0, 1),
}


def age_labels(column: Column, *, restore_bands: bool = False) -> tuple[Array, Array]:
    """The age and width of each label. The width is NaN for a bare age, inf for an open group."""
    codes, texts = column.distinct
    spans = [interval(text) for text in texts]
    if None in spans:
        _account_for_dates(column, restore_bands)
        spans = [span or _band_from_date(text) for span, text in zip(spans, texts, strict=True)]
    age, width = np.array(spans, dtype=float).reshape(-1, 2).T
    return age[codes], width[codes]


def _account_for_dates(column: Column, restore_bands: bool) -> None:
    """Refuse the labels that are no ages, unless they are dates that may be read as bands."""
    found = column.each(interval)
    restored = column.each(_band_from_date).where(found.isna())
    column.refuse(
        found.isna() & restored.isna(),
        "is not an age.",
        _remedy(column.cells[found.isna() & restored.isna()].tolist()[:1], found.dropna()),
    )
    if not restore_bands:
        column.refuse(
            restored.notna(),
            "looks like an age band that a spreadsheet has turned into a date.",
            f"Type the bands again as text, or {setting('restore_bands')}.",
        )
    bands = dict.fromkeys(f"{a:g}-{a + width - 1:g}" for a, width in restored.dropna())
    column.sheet.notes.append(f"Dates were read back as the age bands {', '.join(bands)}.")


def age_in(label: str) -> float | None:
    """The one number in a label that is not understood."""
    found = re.findall(r"[0-9]+", label[:60])
    return float(found[0]) if len(found) == 1 else None


def _remedy(unknown: list[str], known: "pd.Series[Any]") -> str:
    usual = 'Write ages as 85, "1-4", "Under 1" or "85+".'
    for label in unknown:
        age, oldest = age_in(label), max((start for start, _ in known), default=math.inf)
        if age is not None and oldest < age <= min(oldest + 10, 130):
            declared = setting("codes", {"age": {label: f"{age:g}+"}})
            return f"{usual} If this is the open group, {declared}."
    return usual


def interval(label: str) -> Interval | None:
    """The first age and the width that a label stands for, if it is an age."""
    if len(label) <= 3 and label.isascii() and label.isdigit():
        return float(label), math.nan
    if len(label) > 60 or re.search("[¹²³⁰-⁹]", label):
        return None
    text = unicodedata.normalize("NFKD", label).casefold()
    text = re.sub("[\u0300-\u036f]", "", re.sub("[\u2010-\u2015−]", "-", text))
    text = " ".join(_FILLER.sub(" ", text).split())
    for form, meaning in _FORMS.items():
        if match := re.fullmatch(form, text, re.ASCII):
            age, width = meaning(*(float(age.replace(",", ".")) for age in match.groups()))
            return None if width <= 0 else (age, width)
    return None


def _band_from_date(label: str) -> Interval | None:
    """Typed into a spreadsheet, 1-4 becomes 4 January or 1 April, and 10-14 October 2014."""
    if re.fullmatch(r"[3-5][0-9]{4}", label):
        label = str(from_serial(int(label)))
    words = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"[ T]00:00.*", "", label.casefold())[:40])
    parts = [int(word) if word.isascii() and word.isdigit() else MONTHS.get(word) for word in words]
    values = [part for part in parts if part is not None]
    if len(values) != len(parts) or len(values) not in (2, 3):
        return None
    if len(values) == 2 and not any(word in MONTHS for word in words):
        return None
    year = values.pop(0 if values[0] > 31 else 2) % 100 if len(values) == 3 else 0
    first, last = sorted(value % 100 for value in values)
    if first == 1 and year > 12 and year - last in (4, 9):
        first, last = last, year
    return (first, last + 1 - first) if first <= 12 and first < last else None

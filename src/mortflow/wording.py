"""Numbers, counts and lists as a paper words them. Every result is plain text."""

import math
import re
from collections.abc import Iterable
from numbers import Integral

MISSING = "–"

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SMALL_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def number(value: float, spec: str = "") -> str:
    """A number with a true minus sign and powers of ten, by a format such as ",.1f" or ".0%".

    With no format, a whole number is given in full (1893, 601,059) and any other to three
    significant digits. ".4g" asks for four, and keeps trailing zeros.
    """
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if not spec and (isinstance(value, Integral) or (value == int(value) and abs(value) < 1e15)):
        spec = ",.0f" if abs(value) >= 10_000 else ".0f"
    if significant := re.fullmatch(r"(\+?),?\.(\d+)g", spec or ".3g"):
        spec = significant[1] + _significant(value, int(significant[2]))
    text = format(int(value) if spec.endswith("d") else value, spec)
    if not re.search(r"[1-9]", text):
        text = text.lstrip("+-")
    text = re.sub(
        r"e([+-]\d+)", lambda power: f"\xa0×\xa010{str(int(power[1])).translate(_RAISED)}", text
    )
    return text.replace("-", "−")


def percent(share: float, decimals: int = 0) -> str:
    """A share of one as a percentage, never rounded to "none" or "all" when it is not."""
    text, step = number(share, f".{decimals}%"), 10.0 ** -(decimals + 2)
    if share > 0 and text == number(0, f".{decimals}%"):
        return f"<{number(step, f'.{decimals}%')}"
    if share < 1 and text == number(1, f".{decimals}%"):
        return f">{number(1 - step, f'.{decimals}%')}"
    return text


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, ".3f" if p < 0.1 else ".2f")


def plural(amount: float, one: str, many: str | None = None) -> str:
    """The word that agrees with `amount`: `plural(n, "law")`, `plural(n, "is", "are")`."""
    return one if amount == 1 else many or f"{one}s"


def in_words(whole: int) -> str:
    """In words up to nine, and in figures from ten."""
    return _SMALL_COUNTS[whole] if 0 <= whole < len(_SMALL_COUNTS) else number(whole, ",d")


def count(amount: float, one: str, many: str | None = None) -> str:
    """An amount with its noun: "no cohorts", "one cohort", "1,200 lives"."""
    whole = round(amount)
    return f"{in_words(whole)} {plural(whole, one, many)}"


def out_of(part: int, whole: int, one: str, many: str | None = None) -> str:
    """Some of several: "both tables", "none of the five tables", "six of the 18 tables"."""
    if whole == 1:
        return f"the one {one}" if part else f"no {one}"
    if whole == 2 and part != 1:
        return f"both {plural(2, one, many)}" if part else f"neither {one}"
    if part == whole:
        return f"all {count(whole, one, many)}"
    return f"{in_words(part) if part else 'none'} of the {count(whole, one, many)}"


def listing(items: Iterable[object], most: int = 12, joiner: str = "and") -> str:
    """Items in a sentence: "A, B and C", or "A, B and 40 others" when there are over `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], count(len(words) - most + 1, "other")]
    if len(words) < 2:
        return words[0] if words else "none"
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def span(values: Iterable[float], spec: str = "") -> str:
    """The range of some numbers: "80 to 104", or one number when both ends read the same."""
    known = [value for value in values if not math.isnan(value)]
    if not known:
        return MISSING
    low, high = number(min(known), spec), number(max(known), spec)
    return low if low == high else f"{low} to {high}"


def capital(text: str) -> str:
    """The text with its first letter in upper case and the rest as it was."""
    return text[:1].upper() + text[1:]


def _significant(value: float, digits: int) -> str:
    if value == 0:
        return ".0f"
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if not -4 <= power < 12:
        return f".{digits - 1}e"
    return f",.{max(digits - 1 - power, 0)}f"

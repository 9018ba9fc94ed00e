"""Which of the rows that are to be added up hold others: totals, subtotals and wider causes."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.tabular.names import TOTALS, normal
from mortflow.sources.tabular.remedies import quoted, setting
from mortflow.tables.checks import Locate

_ALL = "all|any|alle|allen|tous|toutes|todas|todos|tutte|tutti|zusammen|" + "|".join(sorted(TOTALS))
_GENERAL = (
    "of|the|de|les|las|los|le|causes?|causas|(todes)?ursachen|deaths|mortality|regions|areas|races"
    "|groups|persons|population|combined|confondues"
)
_EVERYONE = re.compile(rf"({_GENERAL})*({_ALL})({_ALL}|{_GENERAL})*|bothsexes")
_SOME_TOTAL = re.compile(r"(?i)\b((sub)?total[est]?|totaal|(ins)?gesamt|zusammen)\b")
_REMAINDER = re.compile(r"(?i)\b(others?|rest|remaining|residual|non|not|autres|sonstige|otras)\b")
_ICD_CODES = re.compile(r"(?:^|\()((?:\*?[A-Z]\d\d(?:\.\d)?[-, ]*)+)\)?$")
_MOST_LABELS, _MOST_COMBINED, _LONGEST_TOTAL = 5000, 12, 40


@dataclass(frozen=True)
class Breakdown:
    """Rows that a column of labels tells apart. A `cell` is one age of one schedule."""

    counts: "pd.Series[float]"
    cell: "pd.Series[int]"
    texts: "pd.Series[str]"
    divides_people: bool
    """Each label has its own population, as regions do and causes do not."""
    official: bool
    """The labels are an office's, which overlap only as its totals and ICD codes say."""

    def sums(self) -> pd.DataFrame:
        return self.counts.groupby([self.cell, self.texts]).sum().unstack()


def without_double_counts(
    rows: Breakdown, locate: Locate, notes: list[str], warnings: list[str]
) -> "pd.Series[bool]":
    """Which rows to keep, so that a total is not added to its parts."""
    texts, cell = rows.texts, rows.cell
    kept = pd.Series(True, index=texts.index)
    if not 1 < texts.nunique() <= _MOST_LABELS:
        return kept
    sums = rows.sums()
    named = [text for text in sums if _names_everyone(str(text))]
    whole = sums[named or list(sums)].sum().idxmax()
    if _is_whole(rows, sums, whole, locate):
        notes.append(
            f"The rows of {quoted([str(whole)])} are totals, and were used without the parts."
        )
        return (texts == whole) | ~(texts == whole).groupby(cell).transform("any")
    if named:
        notes.append(f"Left out as subtotals: the rows of {quoted(list(map(str, named)))}.")
    kept = ~texts.isin(named) & _without_nested_causes(cell, texts, sums.notna(), notes)
    if rows.official:
        return kept
    sums = sums[texts[kept].unique()].fillna(0)
    subtotals = _subtotals(rows, sums, locate)
    if subtotals:
        notes.append(f"Left out as sums of other rows: {quoted(subtotals)}.")
    elif not rows.divides_people:
        warnings += _doubts_of_the_largest(sums)
    return kept & ~texts.isin(subtotals)


def _names_everyone(text: str) -> bool:
    if any(first == "A00" and last >= "Y89" for first, last in _icd_ranges(text)):
        return True
    word = normal(_ICD_CODES.sub("", text[:200]))
    return len(word) <= _LONGEST_TOTAL and _EVERYONE.fullmatch(word) is not None


def _is_whole(rows: Breakdown, sums: pd.DataFrame, whole: object, locate: Locate) -> bool:
    """Whether the label holds all the others. The values must bear out what its words say."""
    text = str(whole)
    if not _names_everyone(text):
        if not _sums_the_rest(sums, whole):
            return False
        if _SOME_TOTAL.search(text) and not rows.divides_people:
            cause = "is named as the total of a part, but equals the sum of all the other rows"
            raise _unclear(rows, text, cause, "add up the rows yourself", locate)
        return True
    given = sums.dropna(subset=[whole])
    parts = given[[other for other in given if not _names_everyone(str(other))]]
    if (given[text] >= 0.99 * parts.sum(axis=1)).all():
        return True
    if pd.concat([rows.cell, rows.texts], axis=1).duplicated().any() or normal(text) == "subtotal":
        return False
    if (given[text] < 0.99 * parts.max(axis=1)).any():
        cause = "is named as a total, but is less than another row of the same age"
        raise _unclear(rows, text, cause, "give it another label", locate)
    return True


def _subtotals(rows: Breakdown, sums: pd.DataFrame, locate: Locate) -> list[str]:
    """The labels that both their words and their values show to be sums of others."""
    found: list[str] = []
    for text in map(str, sums):
        says_so = _SOME_TOTAL.search(text) is not None
        if not says_so and (sums.shape[1] > _MOST_COMBINED or (sums[text] >= 10).sum() < 3):
            continue
        others = sums.drop(columns=[text, *found])
        within = others.loc[:, others.le(sums[text] * 1.001, axis=0).all() & others.any()]
        parts = _adding_up_to(sums[text], within, fewest=1 if says_so else 2)
        if parts and says_so:
            found.append(text)
        elif parts:
            cause = f"equals the sum of {quoted(parts, 4)} at every age"
            raise _unclear(rows, text, cause, "add up the rows yourself", locate)
        elif says_so and within.shape[1]:
            cause = f"may include {quoted(list(map(str, within)), 4)}, but is not their sum"
            raise _unclear(rows, text, cause, 'take the word for "total" out of its label', locate)
    return found


def _adding_up_to(total: "pd.Series[float]", parts: pd.DataFrame, fewest: int) -> list[str]:
    values, wanted = parts.to_numpy(), total.to_numpy()
    overall, goal, width = values.sum(axis=0).tolist(), wanted.sum(), parts.shape[1]
    for size in range(fewest, width + 1) if width <= _MOST_COMBINED else [width]:
        for chosen in combinations(range(width), size):
            near = abs(sum(overall[at] for at in chosen) - goal) <= 1e-3 * goal
            if near and np.allclose(values[:, chosen].sum(axis=1), wanted, rtol=1e-3):
                return [str(parts.columns[at]) for at in chosen]
    return []


def _doubts_of_the_largest(sums: pd.DataFrame) -> list[str]:
    """A total beside only some of its parts exceeds their sum, but so may a large cause."""
    if sums.shape[1] < 2:
        return []
    largest = str(sums.sum().idxmax())
    distinct = _REMAINDER.search(largest) or all(_icd_ranges(str(text)) for text in sums)
    if distinct or (2 * sums[largest] < sums.sum(axis=1)).any():
        return []
    if 2 * sums[largest].sum() == sums.to_numpy().sum():
        return []
    alone = setting("where", {str(sums.columns.name): largest})
    return [
        f"At every age {quoted([largest])} is at least all the other rows together, and was added "
        f"to them. If it is their total, deaths are counted twice: {alone}."
    ]


def _unclear(
    rows: Breakdown, text: str, cause: str, if_apart: str, locate: Locate
) -> MortflowError:
    alone = setting("where", {str(rows.texts.name): text})
    return MortflowError(
        f"{quoted([text])} {cause}, so it is not clear which rows to add up.",
        place=locate((rows.texts == text).idxmax()),
        remedy=f"If it holds all deaths, {alone}. If it holds some of the other rows, keep only "
        f"rows that do not overlap, with `where`. If it holds none of them, {if_apart}.",
    )


def _sums_the_rest(sums: pd.DataFrame, whole: object) -> bool:
    """A nation beside its regions is half of the sum; beside regions and districts, a third."""
    total = sums[whole].sum()
    levels = round(sums.sum().sum() / total) if total > 0 else 0
    exact = np.allclose(sums.sum(axis=1), levels * sums[whole].fillna(0), rtol=1e-3)
    parts = (sums.sum() > 0).sum()
    return bool(1 < levels < parts and exact and (sums[whole] > 0).sum() > 1)


def _without_nested_causes(
    cell: "pd.Series[int]", texts: "pd.Series[str]", present: pd.DataFrame, notes: list[str]
) -> "pd.Series[bool]":
    """Lists of causes hold "Malignant neoplasms (C00-C97)" beside those "of stomach (C16)"."""
    ranges = {str(text): found for text in present if (found := _icd_ranges(str(text)))}
    parts = pd.Series(False, index=texts.index)
    for wide in (text for text, spans in ranges.items() if "-" in text or len(spans) > 1):
        inner = [
            text
            for text, spans in ranges.items()
            if spans != ranges[wide]
            and all(any(a <= low and high <= b for a, b in ranges[wide]) for low, high in spans)
        ]
        if inner:
            parts |= texts.isin(inner) & cell.map(present[wide])
    if parts.any():
        inside = quoted(texts[parts].unique().tolist(), 2)
        notes.append(f"Left out, as their ICD codes lie within another listed cause: {inside}.")
    return ~parts


def _icd_ranges(text: str) -> list[tuple[str, str]]:
    """The first and last code of each range. "~" sorts after every subdivision of a code."""
    listed = _ICD_CODES.search(text[-300:])
    spans = re.sub("[* ]", "", listed[1]).split(",") if listed else []
    return [(span.split("-")[0], span.split("-")[-1] + "~") for span in spans if span]

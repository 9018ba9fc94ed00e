"""Declarations that read a refused file: from the shape of its cells, and from the advice given.

The reader itself guesses none of this. A proposal is only shown, with what it assumes.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import yaml

from mortflow.config.cells import Area, letters
from mortflow.config.tabular import TabularSettings
from mortflow.errors import MortflowError
from mortflow.sources.inspecting.attempts import Attempt, attempt
from mortflow.sources.table.finding import where_given
from mortflow.sources.tabular import advice, cutting
from mortflow.sources.tabular.ages import interval
from mortflow.sources.tabular.grids import Grid, open_grids
from mortflow.sources.tabular.heading_labels import are_ages_across, sex_in
from mortflow.sources.tabular.headings import AGE_NAMES, KEY_NAMES, heading_of
from mortflow.sources.tabular.reading import tidied
from mortflow.sources.tabular.remedies import IntricateLayoutError, quoted, without_pointer
from mortflow.sources.tabular.roles import plain
from mortflow.sources.tabular.sheet import Sheet

Options = dict[str, Any]
Choice = tuple[Options, str]
"""Settings to add, and the condition under which they are right."""

_MOST_ATTEMPTS, _MOST_PROPOSALS = 14, 3
_OFFER = re.compile(r"set `(\w+: .*?)` \(--")
_PLACEHOLDER = re.compile(r"\b(NAME|PART|CODE|LABEL|FILE|RANGE|YEAR)\b")
# These change what the numbers mean or switch a check off, which only the user can decide.
_NEVER_TRIED = {"any_rates", "extinct", "drop_invalid", "uneven_ages"}


@dataclass(frozen=True)
class Proposal:
    attempt: Attempt
    assumes: tuple[str, ...]


def proposals(path: Path, refused: Attempt) -> list[Proposal]:
    """Settings with which the file is read. There are several where its numbers leave a choice."""
    attempts = count()

    def solved(tried: Attempt, assumes: tuple[str, ...], shaped: bool) -> list[Proposal]:
        if tried.refusal is None:
            return [Proposal(tried, assumes)]
        shapes = [] if shaped or tried.source != "table" else _shapes(path, tried)
        for choices in [*shapes, offered(tried.refusal)]:
            found = []
            for more, condition in choices:
                options = _merged(tried.options, more)
                if options != tried.options and next(attempts) < _MOST_ATTEMPTS:
                    said = (*assumes, condition) if condition else assumes
                    found += solved(attempt(path, options), said, shaped or bool(shapes))
            if found:
                return found
        return []

    return solved(refused, (), False)[:_MOST_PROPOSALS]


def offered(refusal: MortflowError) -> list[Choice]:
    """The settings that a message advises, one choice for each sentence."""
    choices: list[Choice] = []
    intricate = refusal.advice if isinstance(refusal, IntricateLayoutError) else ""
    remedy = intricate or without_pointer(refusal.remedy or "")
    for sentence in re.split(r"(?<=\))(?:[.;] | or (?=set ))", remedy):
        more: Options = {}
        for text in _OFFER.findall(sentence):
            with suppress(yaml.YAMLError):
                more = _merged(more, yaml.safe_load(text))
        if more and not _PLACEHOLDER.search(str(more)) and not _NEVER_TRIED & set(more):
            choices.append(
                (more, re.sub(r" \(--.*?\)(?= and|\.?$)", "", sentence).rstrip(".") + ".")
            )
    return choices


def _merged(options: Mapping[str, Any], more: Options) -> Options:
    both = {**options, **more}
    for key, value in more.items():
        if isinstance(value, dict) and isinstance(options.get(key), dict):
            # A column that is given a new part loses its old one.
            old = {k: v for k, v in options[key].items() if v is None or v not in value.values()}
            both[key] = (old if key == "columns" else options[key]) | value
    return both


def _shapes(path: Path, tried: Attempt) -> list[list[Choice]]:
    if {"cells", "headings", "blocks"} & set(tried.options):
        return []
    try:
        sheet, encoding = tried.options.get("sheet"), tried.options.get("encoding")
        grids = open_grids(path, sheet and str(sheet), encoding)
        place = (tried.refusal.place if tried.refusal else None) or ""
        grids = [grid for grid in grids if len(grids) == 1 or place.startswith(grid.place)]
        return list(_of_grid(path, grids[0])) if len(grids) == 1 else []
    except MortflowError:
        return []


def _of_grid(path: Path, grid: Grid) -> Iterator[list[Choice]]:
    """The fullest declaration first."""
    runs = _ages_down(grid)
    if not runs:
        if any(are_ages_across(cells) for _, cells in grid.top[:20]):
            yield [({"across": "age"}, "")]
        return
    first = next(iter(runs))
    index = cutting.above_first_age(grid.top, first)
    sheet = cutting.cut(grid, Area(), lambda _: index)
    if sheet is None:
        return
    tidied(sheet, TabularSettings(source="table", path=path))
    line = max(sheet.heading_rows, default=1)
    starts = [at for at in runs if sheet.names[at : at + 1] == [sheet.names[first]]]
    placed: Options = {}
    if any(runs[at] != runs[first] for at in starts):
        ends = [*starts[1:], len(sheet.names)]
        ranges = (f"{letters(a)}{line}:{letters(b - 1)}" for a, b in zip(starts, ends, strict=True))
        placed["cells"] = ",".join(ranges)
    elif AGE_NAMES.get(plain(sheet.names[first])) != "age":
        placed["columns"] = {"age": sheet.letter(first)}
    headed = _merged(placed, _headings(sheet, first))
    if "cells" not in placed and (rates := _unnamed_rates(sheet, first, headed)):
        yield [(_merged(headed, more), condition) for more, condition in rates]
    if headed != placed:
        yield [(headed, "")]
    if placed:
        yield [(placed, "")]
    elif sheet.footer:
        last = f"{letters(len(sheet.names) - 1)}{sheet.cells.index[-1]}"
        yield [({"cells": f"A{line}:{last}"}, "")]


def _ages_down(grid: Grid) -> dict[int, list[float]]:
    """The columns whose first labels rise as ages do."""
    runs = {}
    for position in range(min(max((len(cells) for _, cells in grid.top), default=0), 200)):
        texts = [cells[position] for _, cells in grid.top if len(cells) > position]
        ages = list(dict.fromkeys(span[0] for text in texts if (span := interval(text))))
        if len(ages) > 1 and all(b - a in (1, 4, 5, 10) for a, b in pairwise(ages[:5])):
            runs[position] = ages
    return runs


def _headings(sheet: Sheet, ages_at: int) -> Options:
    named = {KEY_NAMES.get(plain(name)) for name in sheet.names}
    if any(found and found[0] for found in map(heading_of, sheet.names)):
        named.add("measure")
    declared: Options = {}
    for role in (role for role in ("sex", "year", "measure") if role not in named):
        # A year among other words may be that of publication.
        where = where_given(sheet, role, {"age": [ages_at]}, among_words=role != "year")
        if isinstance(where, list):
            declared = _merged(declared, {"columns": {role: sheet.reference(where[0])}})
        elif where is not None:
            declared = _merged(declared, {"headings": {role: where}})
    return declared


def _unnamed_rates(sheet: Sheet, ages_at: int, headed: Options) -> list[Choice]:
    """Under each sex, the first column of what look like human rates."""
    headings = headed.get("headings", {})
    if "measure" in {*headings, *headed.get("columns", {})} or any(map(heading_of, sheet.names)):
        return []
    row = sheet.heading_rows.get(headings.get("sex"), [])
    sexes = [sex_in(text) for text in cutting.filled_right(row, len(sheet.names))]
    rates = {
        at: values
        for at in range(min(len(sheet.names), 60))
        if (values := advice.by_age(sheet, at, ages_at)) is not None
        and advice.are_rates(values)
        and 1 in advice.scales(values, "qx")
    }
    firsts = sorted({sexes[at]: at for at in reversed(rates)}.values())
    if len(rates) < 2:
        return []  # the message names a single column
    chosen = "+".join(map(sheet.letter, firsts))
    others = [sheet.letter(at) for at in rates if at not in firsts]
    also = f" The columns {quoted(others)} hold rates too." if others else ""
    nouns = {"mx": "death rates", "qx": "probabilities of dying"}
    return [
        ({"columns": {kind: chosen}}, f"The {nouns[kind]} that you want are in {chosen}.{also}")
        for kind in advice.rate_kinds(rates[firsts[0]])
    ]

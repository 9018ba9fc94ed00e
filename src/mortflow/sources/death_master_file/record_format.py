"""Stream the Death Master File's fixed-width records. Names are never read, nor any line shown."""

import io
import re
from collections.abc import Iterator
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from tqdm import tqdm

from mortflow.errors import MortflowError
from mortflow.sources.files import encoding_of, open_stream

RECORD = re.compile(r"^[ ACD]?\d{9}[^\d,;\t\n][^;\t\n]{45,60}\d{4}[\d ]{4}\d{4}", re.MULTILINE)
"""Loose on purpose: a damaged record must come here, where no message quotes it."""

_FIELDS = {
    "number": (1, 10),
    "death_month": (65, 67),
    "death_day": (67, 69),
    "year": (69, 73),
    "birth_month": (73, 75),
    "birth_day": (75, 77),
    "cohort": (77, 81),
}
_SHORTEST, _LONGEST = 81, 100
_BLOCK = 2**22


def blocks(path: Path) -> Iterator[pd.DataFrame]:
    """The numeric fields and the `action` code, about 40,000 records at a time.

    A part of a date that is blank is 0, as one that is unknown.
    """
    with (
        open_stream(path) as stream,
        tqdm(desc=path.name, unit=" records", unit_scale=True, delay=2, disable=None) as progress,
    ):
        encoding = encoding_of(stream.peek(4096)[:4096])
        text = io.TextIOWrapper(stream, encoding=encoding, errors="replace")
        line = 1
        while block := text.read(_BLOCK):
            block = (block + text.readline(2 * _LONGEST)).removesuffix("\n").rstrip("\x1a") + "\n"
            codes = np.frombuffer(block.encode("ascii", "replace"), dtype=np.uint8)
            records = _parse(codes, line, str(path))
            line += block.count("\n")
            progress.update(len(records))
            yield records


def _parse(codes: NDArray[np.uint8], first_line: int, place: str) -> pd.DataFrame:
    ends = np.flatnonzero(codes == ord("\n"))
    starts = np.append(0, ends[:-1] + 1)
    short = np.flatnonzero(ends - starts < _SHORTEST)
    blank = [line for line in short if not codes[starts[line] : ends[line]].tobytes().strip()]
    lines = np.delete(np.arange(len(starts)), blank)
    # An editor may have trimmed the blank with which most records start.
    trimmed = codes[starts[lines]] - np.uint8(ord("0")) <= 9
    starts = starts[lines] - trimmed
    lengths = ends[lines] - starts

    def refuse(wrong: NDArray[np.bool_], cause: str) -> None:
        if wrong.any():
            raise MortflowError(
                f"this is not a Death Master File record: {cause}.",
                place=f"{place}, line {first_line + lines[np.argmax(wrong)]}",
                remedy=f"Records have {_LONGEST} characters, with the dates of death and birth as "
                "MMDDCCYY in columns 66 to 81. Use the file as it was supplied.",
            )

    refuse(lengths < _SHORTEST, "the line is too short")
    refuse(lengths > 2 * _LONGEST, "the line is too long")
    if not len(lines):
        return pd.DataFrame(columns=["action", *_FIELDS], dtype=np.int32)
    # A row for each column of the record. One blank in front serves a trimmed first line.
    padded = np.concatenate([[np.uint8(ord(" "))], codes])
    columns = sliding_window_view(padded, _SHORTEST)[starts + 1].T
    action = np.where(trimmed, ord(" "), columns[0])
    refuse(~np.isin(action, list(b" ACD")), "it starts with neither a blank nor A, C or D")
    refuse(~np.isin(columns[64], list(b" VP")), "column 65 is neither blank nor V or P")
    records = {"action": action.astype(np.int32)}
    for name, (start, end) in _FIELDS.items():
        cells = np.ascontiguousarray(columns[start:end])
        digits = (cells - np.uint8(ord("0"))) * (cells != ord(" "))
        refuse(digits.max(axis=0) > 9, f"columns {start + 1} to {end} are not digits")
        records[name] = reduce(lambda value, digit: 10 * value + digit, digits.astype(np.int32))
    return pd.DataFrame(records)

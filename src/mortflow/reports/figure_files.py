"""The one way in which figures are written."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mortflow.figures.figure import Drawn, fix_layout, plain_log_ticks, wrap_titles
from mortflow.reports.captions import write_captions
from mortflow.tables.atomic import whole_file

_UNDATED: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
}


def write_figures(figures: Iterable[Drawn], folder: Path) -> None:
    """Write each figure as PDF and SVG, then the captions. Older figures in `folder` go."""
    captions: dict[str, str] = {}
    if not isinstance(figures, Iterable):
        raise TypeError("expected draw() to yield each figure as Drawn(name, figure, caption)")
    for drawn in figures:
        if not isinstance(drawn, Drawn):
            raise TypeError(f"expected Drawn(name, figure, caption), not {type(drawn).__name__}")
        if drawn.name in captions or not re.fullmatch(r"[a-z0-9]+([_-][a-z0-9]+)*", drawn.name):
            raise ValueError(f'"{drawn.name}": figures need distinct names of a-z, 0-9, _ and -')
        captions[drawn.name] = " ".join(drawn.caption.split())
        write_figure(drawn, folder)
    for path in folder.glob("*.*"):
        if path.suffix[1:] in _UNDATED and path.stem not in captions:
            path.unlink()
    write_captions(captions, folder)


def write_figure(drawn: Drawn, folder: Path, formats: Iterable[str] = tuple(_UNDATED)) -> None:
    plain_log_ticks(drawn.figure)
    wrap_titles(drawn.figure)
    fix_layout(drawn.figure)
    for ending in formats:
        with whole_file(folder / f"{drawn.name}.{ending}") as draft:
            drawn.figure.savefig(draft, format=ending, metadata=_UNDATED[ending])

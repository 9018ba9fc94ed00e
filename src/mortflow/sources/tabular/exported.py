"""The description in a workbook that mortflow wrote."""

from pathlib import Path

from mortflow.sources.tabular.grids import open_grids
from mortflow.tables.dataset import About
from mortflow.tables.exports.description import ABOUT_SHEET, described


def with_own_description(about: About, path: Path) -> About:
    """`about`, with what such a workbook says of its tables: their title, and if graduated."""
    sheets = [grid for grid in open_grids(path) if grid.name == ABOUT_SHEET]
    rows = (cells for grid in sheets for _, cells in grid.rows())
    return described(about, ((cells[0], cells[1]) for cells in rows if len(cells) == 2))

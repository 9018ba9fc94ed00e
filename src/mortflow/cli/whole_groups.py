"""The note that `--ages` cut through an age group."""

import sys
from math import ceil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from mortflow.config.fields import Bounds


def note_whole_groups(table: "pd.DataFrame", asked: "Bounds | None") -> None:
    """Say which ages the selected `table` holds, if the width of its groups changed them."""
    if asked is None or "width" not in table:
        return
    closed = table[table["width"] < float("inf")]
    if closed.empty:
        return
    first, last = closed["age"].min(), ceil((closed["age"] + closed["width"]).max()) - 1
    first_width = closed.loc[closed["age"] == first, "width"].max()
    if last > asked.last or 0 < first - asked.first < first_width:
        print(
            "note: An age group is taken whole if its first age is asked for, so "
            f"ages {asked} became {first:g}-{last}.",
            file=sys.stderr,
        )

"""XTbML that mortflow wrote, which states each table's keys, so that nothing is guessed."""

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.soa.settings import Settings
from mortflow.sources.soa.xtbml import Xtbml
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.exports.description import described
from mortflow.tables.exports.xtbml import schedule_of
from mortflow.tables.schedules import keys_of
from mortflow.tables.selection import select


def is_exported(xml: Xtbml) -> bool:
    return all(
        schedule_of(part.description) and list(part.values) == ["age", "value"]
        for part in xml.parts
    )


def read_exported(files: list[tuple[Xtbml, str]], settings: Settings) -> Dataset:
    """`files` pairs each file's content with its place."""
    places = [place for _, place in files]
    frames = [_rates(xml, settings.part, place) for xml, place in files if is_exported(xml)]
    if len(frames) < len(files) or len({tuple(keys_of(frame)) for frame in frames}) > 1:
        raise MortflowError(
            "tables that mortflow exported can be read only with others of their kind.",
            place=", ".join(places),
            remedy="Put them in separate data sets.",
        )
    table = check_life_table(pd.concat(frames, keys=places), lambda row: str(row[0]))
    each = [_about(xml) for xml, _ in files]
    about = About(
        settings.title or "; ".join(dict.fromkeys(about.title for about in each)),
        vintage=each[0].vintage if len({about.vintage for about in each}) == 1 else None,
        notes=tuple(dict.fromkeys(note for about in each for note in about.notes)),
        warnings=tuple(dict.fromkeys(text for about in each for text in about.warnings)),
        simulated=any(about.simulated for about in each),
        graduated=any(about.graduated for about in each),
        projected=any(about.projected for about in each),
    )
    return Dataset("life_table", select(table, settings, ", ".join(places)), about)


def _rates(xml: Xtbml, part: int | None, place: str) -> pd.DataFrame:
    """All the file's schedules, or that of one part."""
    if part and part > len(xml.parts):
        remedy = f"The file has {len(xml.parts)}. Leave `part` out to read them all."
        raise MortflowError(f"there is no part {part}.", place=place, remedy=remedy)
    frames = []
    for each in [xml.parts[part - 1]] if part else xml.parts:
        stated = schedule_of(each.description)
        assert stated is not None
        widths = np.append(np.diff(each.values["age"]), stated[1])
        frames.append(each.values.rename(columns={"value": "qx"}).assign(width=widths, **stated[0]))
    return pd.concat(frames, ignore_index=True)


def _about(xml: Xtbml) -> About:
    lines = (line.strip().partition(": ") for line in xml.comment_lines)
    return described(About(xml.name or "XTbML table"), (line[::2] for line in lines))

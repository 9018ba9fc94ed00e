"""The figures' fonts: Matplotlib's own DejaVu Sans, and others for the letters that it lacks."""

import os
from dataclasses import replace
from pathlib import Path
from zlib import crc32

import fontTools
import matplotlib as mpl
from matplotlib.font_manager import fontManager

_WHOLE, _COMMON = "DejaVu Sans", "mortflow common letters"
_EXTRACT, _POSTSCRIPT_NAME = "DejaVuSans-Extract", 6
_LETTERS = [*range(0x20, 0x100), *range(0x391, 0x3CA), *range(0x2010, 0x2027), *map(ord, "−≤≥")]
"""Western European, Greek and punctuation."""
_EAST_ASIAN = (
    "Noto Sans CJK JP",
    "Hiragino Sans",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Droid Sans Fallback",
)


def font_families() -> list[str]:
    """In the order in which a letter is looked for.

    Picking a PDF's letters out of the 6,000 of DejaVu Sans takes a third of the time of a figure.
    So an extract of that font comes first, which is made once and kept in Matplotlib's cache.
    """
    installed = fontManager.get_font_names()
    if _COMMON not in installed:
        shipped = Path(mpl.get_data_path())
        for face in list(fontManager.ttflist):
            file = Path(face.fname)
            if face.name == _WHOLE and file.is_relative_to(shipped):
                used = _extract(file) if file.name == "DejaVuSans.ttf" else file
                fontManager.ttflist.append(replace(face, name=_COMMON, fname=str(used)))
    return [_COMMON, _WHOLE, *(name for name in _EAST_ASIAN if name in installed)]


def _extract(whole: Path) -> Path:
    made_from = crc32(
        Path(__file__).read_bytes() + f"{mpl.__version__} {fontTools.version}".encode()
    )
    file = Path(mpl.get_cachedir(), f"mortflow-{made_from:08x}.ttf")
    if not file.is_file():
        from fontTools import subset

        options = subset.Options(glyph_names=True, notdef_outline=True, name_IDs=["*"])
        options.drop_tables += ["FFTM", "MATH"]
        font, cutter = subset.load_font(whole, options), subset.Subsetter(options)
        cutter.populate(unicodes=_LETTERS)
        cutter.subset(font)
        for record in font["name"].names:
            if record.nameID == _POSTSCRIPT_NAME:  # an SVG file knows a letter by this and a number
                record.string = _EXTRACT
        draft = file.with_suffix(f".{os.getpid()}")  # several jobs may be making it
        font.save(draft)
        draft.replace(file)
    return file

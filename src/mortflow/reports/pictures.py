"""A figure's file in the form that a web page or a Word file can hold."""

import shutil
from base64 import b64encode
from pathlib import Path
from typing import Literal

import typst

from mortflow.reports.pieces import PaperError

FORMATS = {
    ".pdf": "application/pdf",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
}
_PIXELS_PER_INCH = 170


def percent_of_line(attributes: list[tuple[str, str]]) -> int:
    return int(dict(attributes).get("width", "100").removesuffix("%"))


def data_address(file: Path, scratch: Path) -> str:
    """The picture itself, as the `src` of an image."""
    if file.suffix == ".pdf" and file.with_name("captions.json").is_file():
        file = file.with_suffix(".svg")  # a study draws both
    ending = file.suffix.lower()
    if ending == ".pdf":
        ending, content = ".svg", _drawn(file, "svg", scratch)
    else:
        content = file.read_bytes()
    return f"data:{FORMATS[ending]};base64,{b64encode(content).decode()}"


def pixels(file: Path, scratch: Path) -> bytes:
    """As PNG, which every version of Word shows."""
    return _drawn(file, "png", scratch)


def _drawn(file: Path, form: Literal["png", "svg"], scratch: Path) -> bytes:
    copy = shutil.copyfile(file, scratch / f"picture{file.suffix.lower()}")
    page = f'#set page(width: 160mm, height: auto, margin: 0mm)\n#image("{copy.name}", width: 100%)'
    (scratch / "picture.typ").write_text(page, encoding="utf-8")
    try:
        compiler = typst.Compiler(scratch / "picture.typ", ignore_system_fonts=True)
        drawn = compiler.compile(format=form, ppi=_PIXELS_PER_INCH)
    except typst.TypstError as error:
        raise PaperError(f"{file.name} cannot be drawn: {error}", about=file.name) from None
    assert isinstance(drawn, bytes)
    return drawn

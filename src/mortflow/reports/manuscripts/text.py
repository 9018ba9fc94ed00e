"""A manuscript's file: its front matter, and the places where it quotes the run."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import BeforeValidator

from mortflow.config.fields import Model, Text, listed
from mortflow.config.problems import checked
from mortflow.errors import MortflowError

_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(.*?)^(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_CODE = r"^(?P<fence>```+|~~~+).*?^(?P=fence)|(?P<ticks>`+)(?:[^\n]|\n(?!\n))+?(?P=ticks)"
_COMMENT = re.compile(rf"{_CODE}|(?P<comment><!--.*?-->)", re.DOTALL | re.MULTILINE)
_MATHS = r"\$\$.+?\$\$|\$(?=\S)(?:\\.|[^$\n])+?(?<=\S)\$(?!\d)"
_LATEX = r"\\(?:newpage\b|[a-z]{3,}\*?(?=[{\[]))"
_PIECES = re.compile(
    rf"{_CODE}|(?P<latex>{_LATEX})|\\.|(?P<maths>{_MATHS})"
    r"|(?P<hashes>^#{1,5}[ \t]+(?=\{\{\s*section\s))?"
    r"\{\{(?P<words>[^{}\n]*)(?:(?P<closed>\}\})|[^\n]{0,9})",
    re.DOTALL | re.MULTILINE,
)
_NUMBER_IN_MATHS = re.compile(r"\{\{(?P<words>\s*[^\W\d][\w-]*\.[a-z]\w*\s*)(?P<closed>\}\})")
_QUOTE = re.compile(r"\s*(?:(\w+)\s+)?([\w-]+)\.([\w-]+)\s*")
_PICTURE = re.compile(r"!\[(?:[^\[\]]|\[[^\]]*\])*\]\(\s*(?:<([^>]+)>|([^)\"]+?))\s*(?:\"[^)]*)?\)")
_FORMS = "{{ STUDY.NUMBER }}, or with figure, table or section before the name"


class FrontMatter(Model):
    title: Text | None = None
    subtitle: Text | None = None
    author: Annotated[list[Text], BeforeValidator(listed)] = []
    date: Any = None
    abstract: str | None = None
    bibliography: Annotated[list[Path], BeforeValidator(listed)] = []


@dataclass(frozen=True)
class Quote:
    """One `{{ ... }}`."""

    what: str
    """number, figure, table or section."""
    study: str
    name: str
    start: int
    end: int
    level: int = 1
    """Of a section's heading."""
    in_maths: bool = False


class ManuscriptText:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            whole = path.read_bytes()
            encoding = "utf-16" if whole[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
            text = re.sub(r"\r\n?", "\n", whole.decode(encoding))
        except OSError as error:
            raise MortflowError(f"it cannot be read: {error.strerror}.", place=str(path)) from None
        except UnicodeDecodeError:
            remedy = "Save it as plain text in UTF-8."
            raise MortflowError("this is not UTF-8 text.", place=str(path), remedy=remedy) from None
        self._whole, found = text, _FRONT_MATTER.match(text)
        self.front = self._front_matter(found[1] if found else "")
        body = text[found.end() if found else 0 :]
        body = _COMMENT.sub(lambda each: "" if each["comment"] else each[0], body)
        abstract = f"::: abstract\n{self.front.abstract}\n:::\n\n" if self.front.abstract else ""
        self.body = abstract + body

    def place(self, text: str) -> str:
        """The file, and the first line that has this text, not as the start of a longer name."""
        found = re.search(rf"{re.escape(text)}(?![\w}}])", self._whole) if text else None
        start = found.start() if found else self._whole.find(text or "\0")
        line = self._whole.count("\n", 0, start) + 1 if start >= 0 else None
        return f"{self.path}, line {line}" if line else str(self.path)

    def place_of(self, quote: Quote) -> str:
        return self.place(self.body[quote.start : quote.end])

    def quotes(self) -> list[Quote]:
        found = []
        for piece in _PIECES.finditer(self.body):
            if piece["latex"]:
                raise MortflowError(
                    f"{piece[0]} is LaTeX, which a manuscript takes only between $ signs.",
                    place=self.place(piece[0]),
                    remedy="Cite with @key, and set an equation between $$ and $$.",
                )
            if piece["maths"]:
                inside = _NUMBER_IN_MATHS.finditer(self.body, *piece.span())
                found += [self._quote(number, in_maths=True) for number in inside]
            elif piece["words"] is not None:
                found.append(self._quote(piece, level=len((piece["hashes"] or "#").strip())))
        return found

    def bibliographies(self) -> list[Path]:
        return [self.path.parent / file.expanduser() for file in self.front.bibliography]

    def pictures(self) -> list[Path]:
        return [self.path.parent / (each[1] or each[2]) for each in _PICTURE.finditer(self.body)]

    def _quote(self, found: re.Match[str], **more: Any) -> Quote:
        words = _QUOTE.fullmatch(found["words"]) if found["closed"] else None
        if not words or words[1] not in (None, "figure", "table", "section"):
            raise MortflowError(
                f"{found[0].strip()} is not a name of something in the run.",
                place=self.place(found[0]),
                remedy=f"Write {_FORMS}. For the braces themselves, write \\{{\\{{.",
            )
        return Quote(words[1] or "number", words[2], words[3], *found.span(), **more)

    def _front_matter(self, text: str) -> FrontMatter:
        try:
            content = yaml.load(text, Loader=yaml.BaseLoader) or {}
        except yaml.YAMLError:
            raise MortflowError(
                "the lines between the --- marks are not valid YAML.",
                place=f"{self.path}, line 1",
                remedy="Put a title that has a colon in quotes.",
            ) from None
        return checked(FrontMatter, content, lambda keys: self.place(f"{keys[0]}:" if keys else ""))

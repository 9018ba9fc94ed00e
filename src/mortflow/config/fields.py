"""The kinds of value that settings share."""

import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)


class Model(BaseModel):
    """Settings that cannot change or hold unknown keys. A field's docstring is its reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )

    @model_validator(mode="before")
    @classmethod
    def _keep_law_names_whole(cls, given: Any) -> Any:
        return _rejoined(given)


def _rejoined(value: Any) -> Any:
    """Mend a law such as gm(1,3), which `--laws a,b` and YAML's [ ] and { } cut at its comma."""
    if type(value) is list:
        items: list[Any] = []
        for item in value:
            if items and _are_halves(items[-1], item):
                items[-1] += f",{item}"
            else:
                items.append(_rejoined(item))
        return items
    if type(value) is dict:
        pairs: list[tuple[Any, Any]] = []
        for key, item in value.items():
            if pairs and item is None and _are_halves(pairs[-1][1], key):
                pairs[-1] = pairs[-1][0], f"{pairs[-1][1]},{key}"
            else:
                pairs.append((key, _rejoined(item)))
        return dict(pairs)
    return value


def _are_halves(first: Any, second: Any) -> bool:
    texts = isinstance(first, str) and isinstance(second, str)
    return texts and bool(re.fullmatch(r"(?i)gm\(\s*\d+\|\d+\s*\)", f"{first}|{second}"))


class Bounds(NamedTuple):
    """A run of whole ages or years, both ends included."""

    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


def parse_span(value: Any) -> Bounds:
    """Read `80-104`, `1895` or `[80, 104]`."""
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    match = re.fullmatch(r"\s*(\d{1,4})\s*(?:(?:-|–|\.\.|:|to)\s*(\d{1,4})\s*)?", text)
    if not match:
        raise ValueError(f'"{value}" is not a range; write it as 80-104, or as one number')
    first, last = int(match[1]), int(match[2] or match[1])
    if first > last:
        raise ValueError(f"the range {first}-{last} runs backwards; write it as {last}-{first}")
    return Bounds(first, last)


def listed(value: Any) -> Any:
    """Let one value stand for a list of one: `Annotated[list[str], BeforeValidator(listed)]`."""
    return value if isinstance(value, list | tuple | None) else [value]


def _file_name(name: str) -> str:
    if not re.fullmatch(r"[^\W_][\w-]{0,63}", name):
        raise ValueError(
            f'"{name}" names a folder, so use up to 64 letters, digits, "_" and "-", '
            "starting with a letter or digit"
        )
    return name


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Span = Annotated[
    Bounds,
    PlainValidator(parse_span),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": ["string", "integer"], "title": "range"}),
]
Text = Annotated[str, BeforeValidator(_number_as_text)]
Name = Annotated[Text, AfterValidator(_file_name)]
Names = Annotated[list[Text], BeforeValidator(listed)]
Sex = Literal["female", "male", "total"]
Sexes = Annotated[list[Sex], BeforeValidator(listed)]
ObjectiveName = Literal["binomial", "poisson", "squares", "relative_squares", "log_squares"]

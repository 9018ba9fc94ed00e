"""Pydantic's findings, reworded to name the place, the cause and the way out."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from mortflow.errors import MortflowError
from mortflow.suggestions import suggest

M = TypeVar("M", bound=BaseModel)

KeyPath = tuple[str | int, ...]
Locate = Callable[[KeyPath], str]
"""From the keys that lead to a value to its place, such as "config.yaml, line 7"."""


class Problems:
    """Collects what is wrong with settings, so that one run reports all of it."""

    def __init__(self, locate: Locate) -> None:
        self._locate = locate
        self._found: dict[KeyPath, MortflowError] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, path: KeyPath, cause: str, remedy: str | None = None) -> None:
        error = MortflowError(cause, place=self._locate(path), remedy=remedy)
        self._found.setdefault(path, error)

    def error(self) -> MortflowError:
        return MortflowError("\n".join(map(str, self._found.values())))

    def validate(self, model: type[M], content: Any, path: KeyPath) -> M | None:
        """The checked settings, or None after noting what is wrong with them."""
        try:
            return model.model_validate(content)
        except ValidationError as failure:
            details = failure.errors()
        # A misspelt key also makes the right one missing, which need not be said twice.
        unknown = [
            detail for detail in details if detail["type"] in ("extra_forbidden", "invalid_key")
        ]
        for detail in details:
            if not unknown or detail["type"] != "missing":
                self.add((*path, *_keys(detail, content)), *_explain(detail, model))
        return None


def checked(model: type[M], content: dict[str, Any], locate: Locate) -> M:
    """Settings from elsewhere than a config file, with the same messages."""
    problems = Problems(locate)
    settings = problems.validate(model, content, ())
    if settings is None:
        raise problems.error()
    return settings


def _keys(detail: ErrorDetails, content: Any) -> KeyPath:
    """The steps of a location that are the user's keys, not the names of a union's members."""
    keys = []
    for step in detail["loc"]:
        in_list = isinstance(content, list) and isinstance(step, int) and step < len(content)
        if in_list or (isinstance(content, dict) and step in content):
            keys.append(step)
            content = content[step]
    return tuple(keys)


def _explain(detail: ErrorDetails, model: type[BaseModel]) -> tuple[str, str | None]:
    key, given = str(detail["loc"][-1]) if detail["loc"] else "", detail["input"]
    match detail["type"]:
        case "extra_forbidden":
            return f'there is no setting "{key}".', suggest(key, _settings_at(model, detail["loc"]))
        case "missing":
            return f"the setting `{key}` is needed.", None
        case "value_error":
            said = detail["msg"].removeprefix("Value error, ")
            return (said if said.endswith((".", "?")) else f"{said}."), None
        case "literal_error":
            choices = detail["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            return f'"{given}" is not one of {", ".join(choices)}.', suggest(str(given), choices)
        case "int_parsing" | "float_parsing" | "int_type" if plain := _plain_number(given):
            return (
                f"found {_shown(given)}, which is not written as a plain number.",
                f"Write {plain}.",
            )
        case "invalid_key":
            return (
                "a number stands where the name of a setting should.",
                "A comma ends a value here, so write 1000 and 0.95, not 1,000 and 0,95.",
            )
        case "model_type" | "dict_type":
            return f"expected `key: value` pairs, but found {_shown(given)}.", None
        case "string_type" if isinstance(given, bool):
            return "YAML reads this word as true or false.", "Put it in quotes."
    should = re.sub(r"^\w+ (?=should)| after validation|, (unable to|got a) .*", "", detail["msg"])
    return f"found {_shown(given)}, but it {should[:1].lower()}{should[1:]}.", None


def _plain_number(given: Any) -> str | None:
    """How to write what was typed as 1e3, 1,000, 0,95 or 95%."""
    text = str(given).strip()
    if re.fullmatch(r"[1-9]\d{0,2}([, ']\d{3})+", text):
        return re.sub(r"\D", "", text)
    try:
        number = Decimal(text.removesuffix("%").replace(",", ".")) / (100 if "%" in text else 1)
    except ArithmeticError:
        return None
    plain = f"{number.normalize():f}" if abs(number.adjusted()) < 20 else text
    return plain if number.is_finite() and plain != text else None


def _shown(value: Any) -> str:
    text = "nothing" if value is None else f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _settings_at(model: type[BaseModel], location: KeyPath) -> list[str]:
    models = [model]
    for step in location[:-1]:
        fields = [each.model_fields[step] for each in models if step in each.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [field.alias or name for each in models for name, field in each.model_fields.items()]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]

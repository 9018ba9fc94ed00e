"""The config's JSON schema and its reference page, both made from the models."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from mortflow.config.source import SourceSettings
from mortflow.config.study import StudySettings
from mortflow.runs.config import TopLevel
from mortflow.sources.registry import SOURCES, source_settings
from mortflow.studies.kinds import BUILT_IN

Schema = dict[str, Any]

_TYPES = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "true or false",
    "object": "mapping",
}
_INTRODUCTION = """\
# Config reference

This page is made from the models of the settings by `mortflow settings`. For completion
in an editor, save `mortflow settings --schema` as `config.schema.json` and begin the config with
`# yaml-language-server: $schema=config.schema.json`.

Your `datasets` and `studies` replace the default's. A range is written `80-104`, or as one number,
and includes both ends. One value may stand for a list of one. An unknown key stops the run before
any job starts.
"""


def _models() -> dict[str, dict[str, type[BaseModel]]]:
    return {
        "datasets": {name: source_settings(name) for name in SOURCES},
        "studies": {name: kind.settings for name, kind in BUILT_IN.items()},
    }


def json_schema() -> Schema:
    """The schema of a whole config file."""
    whole = _schema_of(TopLevel)
    for section, models in _models().items():
        choices = [_schema_of(model) for model in models.values()]
        whole["properties"][section]["additionalProperties"] = {"anyOf": choices}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_lenient(whole)}


def _schema_of(model: type[BaseModel]) -> Schema:
    """A model's schema with its references written out, since many models are named Settings."""
    schema = model.model_json_schema()
    definitions = schema.pop("$defs", {})

    def written_out(node: Any) -> Any:
        if isinstance(node, list):
            return [written_out(item) for item in node]
        if not isinstance(node, dict):
            return node
        named = definitions[node["$ref"].rpartition("/")[2]] if "$ref" in node else {}
        return {key: written_out(value) for key, value in (named | node).items() if key != "$ref"}

    whole: Schema = written_out(schema)
    for name, field in model.model_fields.items():
        if isinstance(field.default, tuple) and hasattr(field.default, "first"):
            whole["properties"][field.alias or name]["default"] = str(field.default)
    return whole


def _lenient(node: Any) -> Any:
    """Allow what the models allow beyond their types: one value for a list, a number for text."""
    if isinstance(node, list):
        return [_lenient(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: value if key == "default" else _lenient(value) for key, value in node.items()}
    if node.get("type") == "array" and "items" in node:
        said = {key: node.pop(key) for key in ("description", "default") if key in node}
        return {**said, "anyOf": [node, node["items"]]}
    return node | {"type": ["string", "integer"]} if node.get("type") == "string" else node


def reference_page() -> str:
    """Every setting with its type, default and meaning, as Markdown."""
    blocks = [_INTRODUCTION, *_section("## Top level", TopLevel, None)]
    headings = {"datasets": "Data sets", "studies": "Studies"}
    bases: dict[str, type[BaseModel]] = {"datasets": SourceSettings, "studies": StudySettings}
    for section, models in _models().items():
        tag, base = "source" if section == "datasets" else "kind", bases[section]
        blocks += [f"## {headings[section]}\n", f"Every `{tag}` takes these settings.\n"]
        blocks.append(_table(_rows(_schema_of(base), skip={tag})))
        for name, model in models.items():
            blocks += _section(f"### `{tag}: {name}`", model, base)
    return "\n".join(blocks)


def _section(heading: str, model: type[BaseModel], base: type[BaseModel] | None) -> list[str]:
    schema = _schema_of(model)
    inherited = _schema_of(base)["properties"] if base else {}
    own = schema["properties"]
    tags = [name for name in ("source", "kind") if name in inherited]
    said = [schema.get("description", ""), *(own[tag].get("description", "") for tag in tags)]
    rows = _rows(schema, skip={*tags, *(name for name in own if own[name] == inherited.get(name))})
    return [
        f"{heading}\n",
        " ".join(" ".join(said).split()) + "\n",
        *([_table(rows)] if rows else []),
    ]


def _rows(schema: Schema, skip: set[str], prefix: str = "") -> list[list[str]]:
    rows = []
    for name, field in schema["properties"].items():
        if name in skip:
            continue
        inner = _nested(field)
        needed = name in schema.get("required", ())
        default = "**needed**" if needed else "" if inner else _value(field.get("default"))
        meaning = " ".join(field.get("description", "").split())
        rows.append([f"`{prefix}{name}`", _type(field), default, meaning])
        rows += _rows(inner, set(), f"{prefix}{name}.") if inner else []
    return rows


def _nested(field: Schema) -> Schema | None:
    if "properties" in field:
        return field
    within = [*field.get("anyOf", ()), field.get("items"), field.get("additionalProperties")]
    return next(filter(None, (_nested(each) for each in within if isinstance(each, dict))), None)


def _type(field: Schema) -> str:
    if "anyOf" in field:
        options = [_type(each) for each in field["anyOf"] if each.get("type") != "null"]
        return " or ".join(dict.fromkeys(options))
    if "enum" in field or "const" in field:
        return ", ".join(_value(choice) for choice in field.get("enum") or [field["const"]])
    if isinstance(field.get("type"), list):
        return "range"
    if field.get("type") == "array":
        return f"list of {_type(field['items'])}" if "items" in field else "list"
    return str(field.get("format") or _TYPES.get(field.get("type", ""), "any"))


def _value(value: Any) -> str:
    if value is None or value in ([], {}):
        return ""
    return "`" + json.dumps(to_jsonable_python(value), ensure_ascii=False).replace('"', "") + "`"


def _table(rows: list[list[str]]) -> str:
    lines = [["Setting", "Type", "Default", "Meaning"], ["---"] * 4, *rows]
    return "".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines
    )

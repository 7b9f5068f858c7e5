"""Read users' YAML and check it against a schema, with messages that name the setting."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator

from talkmotion.errors import TalkmotionError
from talkmotion.project import SCHEMAS
from talkmotion.text import read_text, suggestion

Schema = Mapping[str, Any]

_WORDS = {"true": True, "yes": True, "false": False, "no": False}


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """YAML lets the later of two equal keys win in silence, which hides an edit."""
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f'"{key.value}" is given twice'
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        super().flatten_mapping(node)
        # A key may replace one that "<<" brought in.
        node.value = list({str(key.value): (key, value) for key, value in node.value}.values())


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(read_text(path), _Loader)
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        raise TalkmotionError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML "
            f"({getattr(error, 'problem', error)}). Indent with spaces, and put Windows paths "
            "in single quotes."
        ) from None
    if not isinstance(content, dict | None):
        raise TalkmotionError(f'{path}: expected lines of the form "setting: value".')
    return content or {}


@cache
def load_schema(name: str) -> Schema:
    return yaml.safe_load((SCHEMAS / f"{name}.schema.yaml").read_text("utf-8"))


def unknown(kind: str, name: object, known: Iterable[str], origin: str) -> TalkmotionError:
    choices = sorted(known)
    cure = suggestion(str(name), choices) or f" Known: {', '.join(choices) or 'none'}."
    return TalkmotionError(f'{origin}: unknown {kind} "{name}".{cure}')


def checked(value: Any, schema: Schema, origin: str, where: str = "") -> Any:
    """The value with numbers and flags that came as text converted. Unknown keys are refused."""
    prefix = f"{where}." if where else ""
    inner = schema.get("properties", {})
    if isinstance(value, Mapping) and ("properties" in schema or "additionalProperties" in schema):
        result = {}
        for key, item in value.items():
            rule = inner.get(key, schema.get("additionalProperties"))
            if rule is None:
                raise unknown("setting", f"{prefix}{key}", [prefix + k for k in inner], origin)
            result[key] = checked(item, rule, origin, f"{prefix}{key}")
        value = result
    elif isinstance(value, list) and "items" in schema:
        value = [checked(v, schema["items"], origin, f"{where}[{i}]") for i, v in enumerate(value)]
    else:
        value = _converted(value, schema, f'{origin}: "{where}"')
    nested = ("properties", "additionalProperties", "items")
    own_rules = {key: rule for key, rule in schema.items() if key not in nested}
    for error in Draft202012Validator(own_rules).iter_errors(value):
        setting = f' "{where}":' if where else ""
        raise TalkmotionError(f"{origin}:{setting} {error.message}. Correct it and run again.")
    return value


def _converted(value: Any, schema: Schema, place: str) -> Any:
    """The command line gives nested values as text, and YAML takes 1e-4 for text."""
    types = schema.get("type", [])
    if "string" in types:
        is_scalar = isinstance(value, int | float | date) and not isinstance(value, bool)
        return str(value) if is_scalar else value
    if isinstance(value, str):
        text = value.strip().lower()
        if "boolean" in types:
            return _WORDS.get(text, value)
        if "null" in types and text in ("null", "none", "~", ""):
            return None
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise TalkmotionError(
                f'{place}: the comma in "{value}" may mark decimals or thousands. '
                "Write the number with a decimal point or with no comma."
            )
        if re.fullmatch(r"[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?", text) and types:
            value = float(text.replace(",", "."))
    if isinstance(value, float) and not math.isfinite(value):
        raise TalkmotionError(f"{place}: {value} is not a finite number. Give one.")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "number" in types:
            return float(value)
        if "integer" in types and value == int(value):
            return int(value)
    return value

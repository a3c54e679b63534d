"""Parameters as people give them: a profile, a YAML file and name=value pairs."""

import os
import re
from collections.abc import Mapping
from typing import Any

import yaml

from semiopp.parameters.declared import DECLARED, Parameters, clean, known_name
from semiopp_base import InputError, note, unknown
from semiopp_readers import read_text

PROFILES: dict[str, dict[str, Any]] = {"full": {}, "quick": {"trials": 3, "time_limit": 10}}
Settings = str | Mapping[str, Any]

_PAIR = re.compile(r"""([\w-]+)\s*=\s*("[^"]*"|'[^']*'|[^=]*?)(?:[\s,;]+(?=[\w-]+\s*=)|[\s;]*$)""")


def gather(
    profile: str = "full", settings: Settings = "", file: str | os.PathLike[str] | None = None
) -> Parameters:
    """Return the defaults, changed by the profile, then by the file, then by the settings."""
    if profile not in PROFILES:
        raise unknown("profile", profile, PROFILES)
    from_file = read_parameter_file(file) if file else {}
    given = parse_pairs(settings) if isinstance(settings, str) else settings
    layers = (PROFILES[profile], from_file, given)
    return Parameters(**{known_name(k): v for layer in layers for k, v in layer.items()})


def beyond_profile(parameters: Parameters, profile: str) -> dict[str, Any]:
    """Return the values that differ from those of the profile."""
    usual = vars(gather(profile))
    return {name: value for name, value in vars(parameters).items() if value != usual[name]}


def parse_pairs(text: str) -> dict[str, Any]:
    """Read `budget=500 workers=40`. A value runs up to the next name."""
    pairs: dict[str, Any] = {}
    rest = text.strip()
    while rest:
        if not (match := _PAIR.match(rest)):
            raise InputError(f"cannot read {rest!r} as name=value, such as budget=500")
        _add(pairs, match[1], match[2].strip("\"'"))
        rest = rest[match.end() :]
    return pairs


def read_parameter_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read `name: value` lines of YAML, or the parameters of an earlier run's record.json."""
    text = read_text(path).expandtabs(2).replace("\N{NO-BREAK SPACE}", " ")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    try:
        # Values stay text until their parameter reads them: to YAML, 010 is 8 and `no` is false.
        documents = list(yaml.compose_all(text, Loader=yaml.BaseLoader))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {error}") from None
    values: dict[str, Any] = {}
    for name, node in (entry for root in documents for entry in _entries(root, path)):
        try:
            _add(values, str(name.value), _plain(node))
        except InputError as error:
            raise InputError(f"{path}, line {name.start_mark.line + 1}: {error}") from None
    return values


def _entries(root: yaml.Node, path: object) -> list[tuple[yaml.Node, yaml.Node]]:
    if root.value and not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}, line {root.start_mark.line + 1}: expected `name: value` lines")
    sections = [v for k, v in root.value if k.value == "parameters" and v.id == "mapping"]
    if not sections:
        return list(root.value)
    entries = [entry for section in sections for entry in section.value]
    is_record = any(key.value == "format" for key, _ in root.value)
    for key, value in () if is_record else root.value:
        if str(key.value).lower() in DECLARED:
            entries.append((key, value))
        elif value not in sections:
            note(f"{path}, line {key.start_mark.line + 1}: {key.value!r} is not used")
    return entries


def _plain(node: yaml.Node, depth: int = 0) -> Any:
    if depth > 2:
        raise InputError("the value is nested too deeply")
    if isinstance(node, yaml.MappingNode):
        return {str(key.value): _plain(value, depth + 1) for key, value in node.value}
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, depth + 1) for item in node.value]
    return node.value


def _add(values: dict[str, Any], name: str, value: Any) -> None:
    name = known_name(name)
    value = clean(name, value)
    if values.setdefault(name, value) != value:
        raise InputError(f"parameter {name} is given twice, as {values[name]} and as {value}")

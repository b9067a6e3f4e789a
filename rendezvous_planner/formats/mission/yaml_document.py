"""A YAML file as plain data that still knows the line of each key."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from rendezvous_planner.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 200_000  # counted with aliases expanded, which a few lines can make billions

Location = Sequence[str | int]


@dataclass(frozen=True)
class YamlDocument:
    data: Any
    _root: yaml.Node | None

    def line_of(self, location: Location) -> int | None:
        """The line of the value at this path of keys and indices, or of its nearest parent."""
        node, line = self._root, None
        for step in location:
            if isinstance(node, yaml.MappingNode):
                entries = [(key, value) for key, value in node.value if key.value == step]
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int):
                entries = [(item, item) for item in node.value[step : step + 1]]
            else:
                entries = []
            if not entries:
                break
            marker, node = entries[-1]
            line = marker.start_mark.line + 1
        return line


class _Loader(yaml.SafeLoader):
    """Refuses what a plain loader would hang on, or silently overwrite."""

    depth = 0
    values = 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self.depth += 1
        self.values += 1
        _check_size(self.depth, self.values, self.get_mark())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def _construct_number(_: _Loader, node: yaml.ScalarNode) -> Any:
    # YAML 1.1 would read 0100 as 64 and 1:30 as 90.
    for kind in (int, float):
        try:
            return kind(node.value)
        except ValueError:
            continue
    return node.value


_Loader.add_constructor("tag:yaml.org,2002:int", _construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _construct_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def parse_yaml(text: str, source: Path | str) -> YamlDocument:
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return YamlDocument(None, None)
        _check_expanded(root)
        return YamlDocument(loader.construct_document(root), root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        if "'\\t'" in cause:
            cause = "a tab character; indent with spaces"
        raise InputError(source, cause, f"line {mark.line + 1}" if mark else None) from None
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise InputError(source, f"not readable as YAML: {str(error).splitlines()[0]}") from None


def _check_size(depth: int, values: int, mark: yaml.Mark) -> None:
    if depth > MAX_DEPTH:
        raise _refusal(f"nested more than {MAX_DEPTH} deep", mark)
    if values > MAX_VALUES:
        raise _refusal(f"more than {MAX_VALUES:,} values; put long routes in a GeoJSON file", mark)


def _check_expanded(root: yaml.Node) -> None:
    pending, values = [(root, 1)], 1
    while pending:
        node, depth = pending.pop()
        _check_size(depth, values, node.start_mark)
        if isinstance(node, yaml.MappingNode):
            _check_keys_differ(node)
            children = [child for entry in node.value for child in entry]
        else:
            children = node.value if isinstance(node, yaml.SequenceNode) else []
        values += len(children)
        pending += [(child, depth + 1) for child in children]


def _check_keys_differ(mapping: yaml.MappingNode) -> None:
    lines: dict[str, int] = {}
    for key, _ in mapping.value:
        if not isinstance(key, yaml.ScalarNode):
            raise _refusal("a key should be a plain name", key.start_mark)
        if key.value in lines:
            raise _refusal(
                f"'{key.value}' is already set on line {lines[key.value]}", key.start_mark
            )
        lines[key.value] = key.start_mark.line + 1


def _refusal(cause: str, mark: yaml.Mark) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=mark)

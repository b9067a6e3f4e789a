"""Finds what ROS would skip in silence: parameters that are keyed to another node."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, pairwise
from pathlib import Path
from typing import Any

import yaml

from rendezvous_planner.errors import InputError
from rendezvous_planner.ros.shared.options import NodeOptions
from rendezvous_planner.ros.startup.table import ALL_CLASSES

_RULE = re.compile(r"([\w/*]+):([\w.]+):=(.*)", re.DOTALL)  # -p NODE:NAME:=VALUE
_ABSENT = object()
_CURE = "all the nodes must fly one mission, so key its parameters to /**"


@dataclass(frozen=True)
class Block:
    """The parameters under one key."""

    source: str
    key: str  # a node's full name, which may hold the wildcards * and **
    values: dict[str, Any]

    def reaches(self, node: str) -> bool:
        wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
        parts = (wildcards.get(part) or re.escape(f"/{part}") for part in self.key.split("/")[1:])
        return bool(re.fullmatch("".join(parts), node))


def blocks_in_file(path: str) -> list[Block]:
    try:
        document = yaml.safe_load(Path(path).read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(path, f"is not a readable parameter file: {error}") from None
    return list(_blocks(path, "", document))


def blocks_in_arguments(arguments: Sequence[str]) -> list[Block]:
    blocks = []
    for flag, value in pairwise(dropwhile(lambda each: each != "--ros-args", arguments)):
        if flag == "--params-file":
            blocks += blocks_in_file(value)
        elif flag in ("-p", "--param") and (rule := _RULE.fullmatch(value)):
            blocks.append(Block(flag, f"/{rule[1].lstrip('/')}", {rule[2]: rule[3]}))
    return blocks


def values_for(node: str, blocks: Sequence[Block]) -> dict[str, Any]:
    return {k: v for block in blocks if block.reaches(node) for k, v in block.values.items()}


def unheard(node: str, blocks: Sequence[Block], is_ours: Callable[[str], bool]) -> Iterator[str]:
    """Warns of what `node` will not get. Raises InputError if no node beside it would either."""
    namespace, received = node.rpartition("/")[0], values_for(node, blocks)
    graph = [node, *(f"{namespace}/{name}" for name in ALL_CLASSES)]
    for source in dict.fromkeys(block.source for block in blocks):
        inside = [each for each in blocks if each.source == source]
        ours = [each for each in inside if any(map(is_ours, each.values))]
        if not any(block.reaches(each) for block in ours or inside for each in graph):
            cause = f"is keyed to {(ours or inside)[0].key}, so {node} gets none of it: {_CURE}"
            if ours:
                raise InputError(source, cause)
            yield f"{source} {cause}"
        for block in ours:
            is_for_neighbour = any(map(block.reaches, graph))
            if block.reaches(node) or _is_for_another_aircraft(block, namespace):
                continue
            for name, value in block.values.items():
                may_differ = is_for_neighbour and name in NodeOptions.model_fields
                if is_ours(name) and not may_differ and received.get(name, _ABSENT) != value:
                    yield f"{source}: {name} is keyed to {block.key}, and ignored here: {_CURE}"


def _is_for_another_aircraft(block: Block, namespace: str) -> bool:
    return block.key.count("/") > 1 and not block.key.startswith((f"{namespace}/", "/*"))


def _blocks(source: str, key: str, tree: Any) -> Iterator[Block]:
    """A namespace may be written as nested keys."""
    for name, branch in tree.items() if isinstance(tree, dict) else ():
        if name == "ros__parameters":
            yield Block(source, key, dict(_flat("", branch)))
        else:
            yield from _blocks(source, f"{key}/{str(name).strip('/')}", branch)


def _flat(name: str, tree: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(tree, dict):
        for part, branch in tree.items():
            yield from _flat(f"{name}.{part}", branch)
    else:
        yield name.removeprefix("."), tree

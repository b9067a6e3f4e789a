"""A node's ROS parameters: its options, and every setting of the mission under its dotted name."""

from __future__ import annotations

import json
import sys
from array import array
from difflib import get_close_matches
from functools import lru_cache, reduce
from typing import Any

import yaml
from pydantic import ValidationError
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.formats.mission.validation import dotted, first_complaint
from rendezvous_planner.ros.shared.options import NodeOptions
from rendezvous_planner.ros.shared.parameter_files import blocks_in_arguments, unheard
from rendezvous_planner.ros.startup.next_flight import ordered_mission
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.base import Section
from rendezvous_planner.world.settings.catalogue import declared_settings

_OF_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides")
_FIXED_QOS = (
    "is ignored, as the quality of service is fixed: publishers are reliable, and sensors are "
    "subscribed to best-effort, which matches any publisher"
)


def read_parameters(node: Node) -> tuple[NodeOptions, Mission]:
    """Validates what the node was given, and declares every parameter with the value in force."""
    _warn_of_ignored(node)
    given = _given(node)
    _refuse_unknown(list(given))
    if ordered := ordered_mission():
        given["mission"] = ordered
    given["other_drives"] = _from_ros("other_drives", given.get("other_drives", []))
    options = _options({name: given[name] for name in given if name in NodeOptions.model_fields})
    mission = _load(options.mission, _overrides_json(node))
    _declare(node, options)
    _declare(node, mission.settings)
    return options, mission


def load_afresh(node: Node, source: str) -> Mission:
    """As the node would, if it began now with this mission."""
    return load_mission(source, json.loads(_overrides_json(node)))


def _given(node: Node) -> dict[str, Any]:
    # rclpy has no public way to see a parameter that was given but never declared.
    every = node._parameter_overrides.items()
    return {name: each.value for name, each in every if name.split(".")[0] not in _OF_ROS}


def _overrides_json(node: Node) -> str:
    settings = (each for each in _given(node).items() if each[0] not in NodeOptions.model_fields)
    return json.dumps({name: _from_ros(name, value) for name, value in settings}, default=str)


@lru_cache(maxsize=1)
def _load(source: str, overrides_json: str) -> Mission:
    """Nodes in one process share their mission."""
    return load_mission(source, json.loads(overrides_json))


def _warn_of_ignored(node: Node) -> None:
    qos = (name for name in node._parameter_overrides if name.startswith("qos_overrides."))
    for warning in (
        *unheard(node.get_fully_qualified_name(), blocks_in_arguments(sys.argv), _is_ours),
        *(f"parameter {name} {_FIXED_QOS}" for name in qos),
    ):
        node.get_logger().warning(warning)


def _is_ours(name: str) -> bool:
    """A whole section, or a part of one setting such as `origin.lat`, is the mission's to judge."""
    known = [*NodeOptions.model_fields, *(each.name for each in declared_settings())]
    return any(f"{name}.".startswith(f"{each}.") or each.startswith(f"{name}.") for each in known)


def _refuse_unknown(names: list[str]) -> None:
    settings = [each.name for each in declared_settings()]
    known = [*NodeOptions.model_fields, *settings, *_OF_ROS]
    for name in names:
        if not _is_ours(name):
            elsewhere = [each for each in settings if each.endswith(f".{name}")]
            nearest = elsewhere or get_close_matches(name, known, n=1, cutoff=0.0)
            raise InputError(f"parameter {name}", f"unknown; did you mean '{nearest[0]}'?")


def _options(values: dict[str, Any]) -> NodeOptions:
    try:
        return NodeOptions.model_validate(values)
    except ValidationError as error:
        location, cause = first_complaint(error, NodeOptions)
        raise InputError(f"parameter {dotted(location)}".rstrip(), cause) from None


def _from_ros(name: str, value: Any) -> Any:
    """ROS has no nested lists, mappings or null, so those are given as YAML in a string."""
    if isinstance(value, array):
        return value.tolist()
    if not isinstance(value, str) or not (value.startswith(("[", "{")) or value == "null"):
        return value
    try:
        return yaml.safe_load(value)
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"parameter {name}", f"{value[:60]!r} is not valid YAML") from None


def _to_ros(value: Any) -> Any:
    if isinstance(value, list) and value and all(isinstance(each, float) for each in value):
        return value
    return json.dumps(value) if isinstance(value, list | dict) else value


def _declare(node: Node, section: Section) -> None:
    """Read-only: a change in flight would reach one node and not the others."""
    values = section.model_dump(mode="json")
    declarations = [
        (
            setting.name,
            _to_ros(reduce(dict.__getitem__, setting.name.split("."), values)),
            ParameterDescriptor(
                description=setting.description,
                additional_constraints=", ".join(f"{k} {v:g}" for k, v in setting.bounds.items()),
                read_only=True,
                dynamic_typing=True,
            ),
        )
        for setting in declared_settings(type(section))
    ]
    node.declare_parameters("", declarations, ignore_override=True)

"""What the launch files share. Only they import it, as it needs `launch_ros`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.formats.tokens import Role, check_tokens, given_tokens
from rendezvous_planner.ros.shared.options import NodeOptions
from rendezvous_planner.ros.shared.parameter_files import blocks_in_file, values_for
from rendezvous_planner.ros.startup.next_flight import NOTE_VARIABLE
from rendezvous_planner.ros.startup.table import CAR_LINK, CONSOLE, PACKAGE, flight_executables
from rendezvous_planner.ui.console.access import console_address
from rendezvous_planner.world.settings.vehicle import VehicleSettings

_YES_OR_NO = ["true", "false", "True", "False"]
_RESPAWN = {"respawn": True, "respawn_delay": 1.0}


def shared_arguments() -> list[Any]:
    return [
        DeclareLaunchArgument("namespace", default_value="", description="Of every node."),
        DeclareLaunchArgument(
            "params_file", default_value="", description="ROS parameters that override settings."
        ),
        switch("one_process", False, "Run the four flight nodes in one process."),
        switch("rviz", False, "Open RViz on the markers."),
    ]


def console_arguments() -> list[Any]:
    return [switch("console", False, "Serve the live console."), option_argument("console_url")]


def switch(name: str, default: bool, description: str) -> Any:
    return DeclareLaunchArgument(
        name, default_value=str(default).lower(), description=description, choices=_YES_OR_NO
    )


def option_argument(name: str, default: object = None) -> Any:
    """The launch argument for one of NodeOptions. With no default here or there, it is required."""
    field = NodeOptions.model_fields[name]
    if default is None and not field.is_required():
        default = field.default
    text = None if default is None else str(default)
    return DeclareLaunchArgument(name, default_value=text, description=field.description)


def option_values(*names: str) -> dict[str, Any]:
    """Parameters from the launch arguments of these names. The nodes check and convert them."""
    return {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in names}


def is_set(context: LaunchContext, name: str) -> bool:
    return IfCondition(LaunchConfiguration(name)).evaluate(context)


def nodes(
    context: LaunchContext, executables: Iterable[str], parameters: Mapping[str, Any], **extra: Any
) -> list[Any]:
    """`extra` goes to each launch_ros Node, as `respawn=True` does."""
    file = LaunchConfiguration("params_file").perform(context)
    namespace = LaunchConfiguration("namespace").perform(context)
    note = Path(_notes().name) / f"mission{namespace.replace('/', '.')}"
    return [
        Node(
            package=PACKAGE,
            executable=executable,
            namespace=LaunchConfiguration("namespace"),
            parameters=[_existing(file), dict(parameters)] if file else [dict(parameters)],
            output="screen",
            additional_env={NOTE_VARIABLE: str(note)},
            **extra,
        )
        for executable in executables
    ]


def flight_nodes(context: LaunchContext, parameters: Mapping[str, Any], **extra: Any) -> list[Any]:
    """The four, and RViz if it is wanted."""
    executables = flight_executables(one_process=is_set(context, "one_process"))
    view = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "rendezvous.rviz"])
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=LaunchConfiguration("namespace"),
        arguments=["-d", view],
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    return [*nodes(context, executables, parameters, **extra), rviz]


def console(context: LaunchContext, parameters: Mapping[str, Any], **extra: Any) -> list[Any]:
    """The console, if it is wanted. Raises InputError without tokens, before any node starts."""
    if not is_set(context, "console"):
        return []
    address = console_address(LaunchConfiguration("console_url").perform(context))
    check_tokens(given_tokens(), Role, address)
    parameters = {**parameters, **option_values("console_url")}
    return nodes(context, [CONSOLE], parameters, **_RESPAWN, **extra)


def car_link(context: LaunchContext, parameters: Mapping[str, Any], **extra: Any) -> list[Any]:
    """The car's link, if `vehicle.source` needs it. Raises InputError without its token."""
    vehicle = vehicle_settings(context)
    if vehicle.address is None:
        return []
    if vehicle.hears_phones:
        check_tokens(given_tokens(), [Role.DRIVER], vehicle.address)
    return nodes(context, [CAR_LINK], parameters, **_RESPAWN, **extra)


def vehicle_settings(context: LaunchContext) -> VehicleSettings:
    """As the nodes will read them: the mission's, and the parameter file's on top."""
    mission, file, namespace = (
        LaunchConfiguration(name).perform(context)
        for name in ("mission", "params_file", "namespace")
    )
    node = f"/{namespace.strip('/')}/{CAR_LINK}".replace("//", "/")
    given = values_for(node, blocks_in_file(_existing(file))) if file else {}
    overrides = {name: value for name, value in given.items() if name == "vehicle.source"}
    return load_mission(mission, overrides).settings.vehicle


@cache
def _notes() -> TemporaryDirectory[str]:
    """It lasts as long as the launch."""
    return TemporaryDirectory(prefix="rendezvous-")


def _existing(file: str) -> str:
    """launch_ros would only warn, and fly without the overrides."""
    if not Path(file).is_file():
        raise InputError(file, "no such parameter file")
    return file

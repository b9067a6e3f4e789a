"""What the two launch files for PX4 share. Only they import it, as it needs `launch_ros`."""

from __future__ import annotations

from typing import Any

from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration

from launch import LaunchContext
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.startup import launching
from rendezvous_planner.world.settings.autopilot import AutopilotSettings

# Safe for every node: a restarted supervisor turns for home, and a restarted bridge only watches.
RESPAWN = {"respawn": True, "respawn_delay": 1.0}


def arguments(default_mission: str | None = None) -> list[Any]:
    return [
        launching.option_argument("mission", default_mission),
        DeclareLaunchArgument(
            "autopilot", default_value="", description="Overrides the mission's autopilot.address."
        ),
        launching.switch("use_sim_time", False, "Follow /clock. autopilot.use_clock implies it."),
        *launching.shared_arguments(),
    ]


def autopilot_settings(context: LaunchContext) -> AutopilotSettings:
    """Raises InputError for a bad mission, before any node starts."""
    return load_mission(LaunchConfiguration("mission").perform(context)).settings.autopilot


def parameters(context: LaunchContext, settings: AutopilotSettings) -> dict[str, Any]:
    address = LaunchConfiguration("autopilot").perform(context)
    return {
        **launching.option_values("mission"),
        **({"autopilot.address": address} if address else {}),
        "use_sim_time": settings.use_clock or launching.is_set(context, "use_sim_time"),
    }


def bridged_nodes(context: LaunchContext, values: dict[str, Any]) -> list[Any]:
    return [
        *launching.flight_nodes(context, values, **RESPAWN),
        *launching.nodes(context, ["px4_bridge"], values, **RESPAWN),
    ]

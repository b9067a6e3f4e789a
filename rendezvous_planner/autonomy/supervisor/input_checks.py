"""Whether the inputs are there, and what they say of themselves."""

from __future__ import annotations

import math

from rendezvous_planner.autonomy.values import Observation, Stage
from rendezvous_planner.world.settings.mission import MissionSettings

_SAME_MOMENT_S = 0.5  # an older height may be from before the climb


def lost_inputs(seen: Observation, settings: MissionSettings, patience_s: float = 0.0) -> list[str]:
    """The names of the inputs, other than the battery, that are missing or too old.

    Odometry may be older by `patience_s`, and so may the plan, which stops with it.
    """
    timeout_s = settings.supervisor.input_timeout_s
    outputs = {
        "forecast": (seen.forecast, timeout_s),
        "candidates": (seen.candidates, timeout_s),
        "plan": (seen.plan, timeout_s + patience_s),
    }
    lost = [
        name
        for name, (latest, oldest_s) in outputs.items()
        if latest is None or abs(seen.time_s - latest.time_s) > oldest_s
    ]
    if seen.uas is None or not seen.uas.is_fresh(seen.time_s, timeout_s + patience_s):
        lost.append("odometry")
    if seen.autopilot and abs(seen.time_s - seen.autopilot.time_s) > timeout_s:
        lost.append("autopilot state")
    return lost


def why_unfit(seen: Observation, settings: MissionSettings) -> str:
    """What odometry or the battery says against itself; empty if nothing."""
    uas, limits = seen.uas, settings.supervisor
    if seen.battery and seen.battery.fault and limits.heed_battery_flags:
        return f"{seen.battery.fault}, and supervisor.heed_battery_flags is set"
    if uas is None or uas.fault:
        return uas.fault if uas else ""
    if uas.position_std_m > limits.max_position_error_m:
        return (
            f"odometry states an error of {uas.position_std_m:,.0f} m, "
            f"over supervisor.max_position_error_m ({limits.max_position_error_m:g})"
        )
    has_marker = settings.handover.sensor == "marker"
    if has_marker and math.isnan(uas.height_m):
        return "odometry gives no height, which a descent to a marker needs"
    # A descent to a marker may end below home, on a road that lies lower.
    may_be_low = has_marker and seen.plan is not None and seen.plan.status.committed
    is_low = uas.height_m < limits.min_height_m and seen.time_s - uas.time_s <= _SAME_MOMENT_S
    if seen.stage is Stage.CRUISING and is_low and not may_be_low:
        return (
            f"odometry gives a height of {uas.height_m:.0f} m for an aircraft taken to be in "
            f"flight, under supervisor.min_height_m ({limits.min_height_m:g})"
        )
    return ""


def is_aloft(seen: Observation, settings: MissionSettings) -> bool:
    """By its height, and in nobody else's hands."""
    is_ours = not (seen.autopilot and seen.autopilot.overridden)
    is_high = seen.uas is not None and seen.uas.height_m >= settings.supervisor.min_height_m
    return is_ours and is_high and seen.stage is Stage.CRUISING


def why_not_ready(seen: Observation, settings: MissionSettings) -> str:
    """Empty when the aircraft may set off."""
    if unfit := why_unfit(seen, settings):
        return unfit
    lost, timeout_s = lost_inputs(seen, settings), settings.supervisor.battery_timeout_s
    if seen.battery is None or not seen.battery.is_fresh(seen.time_s, timeout_s):
        lost.append("battery level")
    if lost:
        return f"no recent {', '.join(lost)}"
    if seen.autopilot and seen.autopilot.overridden:
        return "the pilot or a failsafe has the aircraft"
    return seen.autopilot.not_ready if seen.autopilot else ""

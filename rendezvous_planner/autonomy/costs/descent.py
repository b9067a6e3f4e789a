"""The time that a handover by marker spends going down and coming up again."""

from __future__ import annotations

from rendezvous_planner.world.settings.mission import MissionSettings

_CLEAR_SHARE = 0.85  # of the flying height, above which the aircraft may leave the road
_SETTLING_S = 1.0  # that each leg takes beyond its steady rate


def descent_s(settings: MissionSettings) -> float:
    handover = settings.handover
    down_m = settings.autopilot.height_m - handover.height_m
    is_needed = handover.sensor == "marker" and down_m > 0
    return down_m / handover.sink_mps + _SETTLING_S if is_needed else 0.0


def climb_s(settings: MissionSettings, height_m: float) -> float:
    """From this height until it may leave; 0 if it already may, or the height is unknown."""
    up_m = _CLEAR_SHARE * settings.autopilot.height_m - height_m
    is_needed = settings.handover.sensor == "marker" and up_m > 0
    return up_m / settings.handover.climb_mps + _SETTLING_S if is_needed else 0.0

"""Tells PX4's answer to lost setpoints from a pilot's choice and from its other failsafes."""

from __future__ import annotations

from enum import Enum, auto

from rendezvous_planner.links.px4.heartbeat import Heartbeat, Mode
from rendezvous_planner.links.px4.parameters import LOSS_ACTION, LossAction
from rendezvous_planner.links.px4.telemetry import Telemetry

# Return needs no help. Land is left alone: it looks the same as the landing of a failing aircraft.
_MODES = {
    LossAction.POSITION: Mode.POSITION,
    LossAction.ALTITUDE: Mode.ALTITUDE,
    LossAction.STABILIZED: Mode.STABILIZED,
    LossAction.HOLD: Mode.HOLD,
}
_HEALTH_LAG_S = 2.5  # PX4 renews the results of its checks at most every 2 s


class Fallback(Enum):
    NO = auto()
    PERHAPS = auto()  # its health has yet to tell
    ONLY = auto()  # nothing but the lack of setpoints keeps it in this mode


def fallback(heartbeat: Heartbeat, telemetry: Telemetry) -> Fallback:
    action, health = LossAction.of(telemetry.parameters.get(LOSS_ACTION)), telemetry.health
    if not (heartbeat.in_failsafe and heartbeat.mode is _MODES.get(action)):
        return Fallback.NO
    watched_s = health.time_s - telemetry.mode_since_s
    if watched_s <= 0:
        return Fallback.PERHAPS
    if action is not LossAction.HOLD:  # the sticks are live, and PX4 does not say if they are used
        return Fallback.NO if health.has_radio else Fallback.ONLY
    if health.faults or not health.passes_checks:  # the geofence holds too, as do others at first
        return Fallback.NO
    return Fallback.ONLY if watched_s > _HEALTH_LAG_S else Fallback.PERHAPS

"""What forbids a take-off, and what only deserves a warning."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rendezvous_planner.links.px4 import gripper, parameters, streams
from rendezvous_planner.links.px4.heartbeat import Heartbeat, Mode
from rendezvous_planner.links.px4.snapshot import explained
from rendezvous_planner.links.px4.telemetry import Telemetry
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, length, lengths

_POSITION_TIMEOUT_S = 1.0
_HOME_NEARBY_M = 10.0


def obstacle(mission: Mission, telemetry: Telemetry, heartbeat: Heartbeat, now_s: float) -> str:
    """The first reason not to take off; empty when there is none."""
    settings, uas = mission.settings, telemetry.uas
    if not heartbeat.is_px4:
        return "the autopilot is not PX4"
    if not heartbeat.is_multicopter:
        return f"the aircraft is not a multicopter: its MAV_TYPE is {heartbeat.airframe}"
    if uas is None or now_s - uas.time_s > _POSITION_TIMEOUT_S:
        return explained("the autopilot has no position", telemetry.health.reasons(now_s))
    if telemetry.home_m is None:
        return "the autopilot has no home position"
    timeouts_s = {
        streams.POSITION: min(telemetry.lapse_s, settings.supervisor.input_timeout_s),
        streams.BATTERY: settings.supervisor.battery_timeout_s,
    }
    return (
        _wrong_place(mission, uas.position_m, telemetry.home_m)
        or parameters.obstacle(settings, telemetry.parameters)
        or (gripper.obstacle(telemetry.parameters) if settings.gripper.via == "autopilot" else "")
        or telemetry.streams.obstacle(timeouts_s)
        or wrong_clock(mission, telemetry)
        or _wrong_state(telemetry, heartbeat, now_s)
    )


def cautions(mission: Mission, telemetry: Telemetry) -> Iterator[str]:
    yield from parameters.cautions(mission.settings, telemetry.parameters)
    if telemetry.home_m is not None:
        sites_m = np.vstack((mission.landing_site_m, mission.abort_sites_m))
        if lengths(sites_m - telemetry.home_m).min() > _HOME_NEARBY_M:
            yield "PX4's Return goes to home, which is not one of the mission's sites"


def wrong_clock(mission: Mission, telemetry: Telemetry) -> str:
    """The age of the car's fixes is reckoned by this computer's clock."""
    lead_s = telemetry.clock_lead_s
    if lead_s is None or abs(lead_s) <= mission.settings.autopilot.clock_tolerance_s:
        return ""
    return (
        f"this computer's clock is {'ahead of' if lead_s > 0 else 'behind'} the autopilot's "
        "satellite time by more than autopilot.clock_tolerance_s: set the clock"
    )


def _wrong_place(mission: Mission, position_m: Array, home_m: Array) -> str:
    away_m = length(position_m - mission.start_m)
    if away_m > mission.settings.autopilot.start_tolerance_m:
        return (
            f"the aircraft is {away_m:.0f} m from uas.start, beyond autopilot.start_tolerance_m: "
            "check the mission's origin"
        )
    if mission.airspace.clearance_m(position_m) < 0:
        return "the aircraft is outside the fence, or in a zone"
    if (home_away_m := length(home_m - position_m)) > _HOME_NEARBY_M + away_m:
        return f"home, where PX4's Return goes, is {home_away_m:.0f} m from the aircraft"
    return ""


def _wrong_state(telemetry: Telemetry, heartbeat: Heartbeat, now_s: float) -> str:
    if heartbeat.armed:
        return "the aircraft is already armed"
    # PX4 checks for the mode that it is in. After a flight that is Offboard again, which cannot
    # pass until the setpoints flow; the checks are then awaited just before arming.
    if telemetry.health.passes_checks or heartbeat.mode is Mode.OFFBOARD:
        return ""
    if reasons := telemetry.health.reasons(now_s):
        return explained("PX4's pre-arm checks fail", reasons)
    # Return and Land never pass, nor do the manual modes without a radio.
    hint = "" if heartbeat.mode is Mode.HOLD else f" in {heartbeat.mode.label}: select Hold"
    return f"PX4's pre-arm checks fail{hint}"

"""What forbids a take-off, and what only deserves a warning."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rendezvous_planner.links.px4.telemetry import Heartbeat, Mode, Telemetry
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, length, lengths

SPEED_LIMIT = "MPC_XY_VEL_MAX"
LOSS_ACTION = "COM_OBL_RC_ACT"
LOSS_TIME = "COM_OF_LOSS_T"
STICK_OVERRIDE = "COM_RC_OVERRIDE"
_REQUIRED = (SPEED_LIMIT, LOSS_ACTION, LOSS_TIME)
PARAMETERS = (*_REQUIRED, STICK_OVERRIDE)

_LOSS_ACTION_RETURN = 3
_FALLING_ACTIONS = {6: "Terminate", 7: "Disarm"}
_STICKS_IN_OFFBOARD = 0b10
_POSITION_TIMEOUT_S = 1.0
_HOME_NEARBY_M = 10.0


def obstacle(mission: Mission, telemetry: Telemetry, now_s: float) -> str:
    """The first reason not to take off; empty when there is none."""
    heartbeat, uas = telemetry.heartbeat, telemetry.uas
    if heartbeat is None:
        return "no heartbeat from the autopilot"
    if not heartbeat.is_px4:
        return "the autopilot is not PX4"
    if uas is None or now_s - uas.time_s > _POSITION_TIMEOUT_S:
        return "the autopilot has no position"
    if telemetry.home_m is None:
        return "the autopilot has no home position"
    return (
        _wrong_place(mission, uas.position_m, telemetry.home_m)
        or _wrong_parameter(mission, telemetry.parameters)
        or _wrong_state(telemetry, heartbeat)
    )


def cautions(mission: Mission, telemetry: Telemetry) -> Iterator[str]:
    action = telemetry.parameters.get(LOSS_ACTION, _LOSS_ACTION_RETURN)
    if action != _LOSS_ACTION_RETURN:
        yield (
            f"{LOSS_ACTION} is {action:g}: if this computer or its link fails, the aircraft will "
            f"not fly home by itself. Set it to {_LOSS_ACTION_RETURN} (Return)"
        )
    sticks = int(telemetry.parameters.get(STICK_OVERRIDE, _STICKS_IN_OFFBOARD))
    if not sticks & _STICKS_IN_OFFBOARD:
        yield (
            f"{STICK_OVERRIDE} is {sticks}: in Offboard the pilot takes over by the mode switch "
            f"only. Set it to {sticks | _STICKS_IN_OFFBOARD} for the sticks too"
        )
    if telemetry.home_m is not None:
        sites_m = np.vstack((mission.landing_site_m, mission.abort_sites_m))
        if lengths(sites_m - telemetry.home_m).min() > _HOME_NEARBY_M:
            yield "PX4's Return goes to home, which is not one of the mission's sites"


def _wrong_place(mission: Mission, position_m: Array, home_m: Array) -> str:
    away_m = length(position_m - mission.start_m)
    if away_m > mission.settings.autopilot.start_tolerance_m:
        return (
            f"the aircraft is {away_m:.0f} m from uas.start, beyond autopilot.start_tolerance_m: "
            "check the mission's origin"
        )
    if mission.fence and mission.fence.clearance_m(position_m) < 0:
        return "the aircraft is outside the fence"
    if (home_away_m := length(home_m - position_m)) > _HOME_NEARBY_M + away_m:
        return f"home, where PX4's Return goes, is {home_away_m:.0f} m from the aircraft"
    return ""


def _wrong_parameter(mission: Mission, parameters: dict[str, float]) -> str:
    if missing := [name for name in _REQUIRED if name not in parameters]:
        return f"the autopilot has not yet reported {', '.join(missing)}"
    wanted_mps = mission.settings.uas.max_speed_mps
    if parameters[SPEED_LIMIT] < wanted_mps - 1e-3:  # it comes in single precision
        return (
            f"{SPEED_LIMIT} is {parameters[SPEED_LIMIT]:g} m/s, "
            f"below uas.max_speed_mps ({wanted_mps:g})"
        )
    if action := _FALLING_ACTIONS.get(int(parameters[LOSS_ACTION])):
        return f"{LOSS_ACTION} is {action}: the aircraft would fall if the setpoints stopped"
    return ""


def _wrong_state(telemetry: Telemetry, heartbeat: Heartbeat) -> str:
    if heartbeat.armed:
        return "the aircraft is already armed"
    # PX4 checks for the mode that it is in. After a flight that is Offboard again, which cannot
    # pass until the setpoints flow; the checks are then awaited just before arming.
    if not telemetry.passes_checks and heartbeat.mode is not Mode.OFFBOARD:
        return "PX4's pre-arm checks have not passed (they never do in Return or Land: select Hold)"
    return ""

"""PX4's parameters: which are read, which values forbid a take-off, and which draw a warning."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum

from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.world.settings.mission import MissionSettings

Parameters = Mapping[str, float]

LOSS_ACTION = "COM_OBL_RC_ACT"
LOSS_TIME = "COM_OF_LOSS_T"
STATION_LOSS_ACTION = "NAV_DLL_ACT"
_SPEED_LIMIT = "MPC_XY_VEL_MAX"
_STICK_OVERRIDE = "COM_RC_OVERRIDE"
_BATTERY_ACTION = "COM_LOW_BAT_ACT"
_BATTERY_CRITICAL = "BAT_CRIT_THR"
_FLIGHT_TIME_ACTION = "COM_FLTT_LOW_ACT"
_REQUIRED = (_SPEED_LIMIT, LOSS_ACTION, LOSS_TIME)
NAMES = (
    *_REQUIRED,
    *(STATION_LOSS_ACTION, _STICK_OVERRIDE),
    *(_BATTERY_ACTION, _BATTERY_CRITICAL, _FLIGHT_TIME_ACTION),
)

_STICKS_IN_OFFBOARD = 0b10
_FLIGHT_TIME_RETURN = 3


class LossAction(Enum):
    POSITION = 0
    ALTITUDE = 1
    STABILIZED = 2
    RETURN = 3
    LAND = 4
    HOLD = 5
    TERMINATE = 6
    DISARM = 7

    @classmethod
    def of(cls, value: float | None) -> LossAction:
        """Like PX4, it takes what it does not know for Position."""
        return next((each for each in cls if each.value == value), cls.POSITION)


def obstacle(settings: MissionSettings, parameters: Parameters) -> str:
    if missing := [name for name in _REQUIRED if name not in parameters]:
        return f"the autopilot has not yet reported {', '.join(missing)}"
    wanted_mps = settings.uas.max_speed_mps
    if parameters[_SPEED_LIMIT] < wanted_mps - 1e-3:  # it comes in single precision
        return (
            f"{_SPEED_LIMIT} is {parameters[_SPEED_LIMIT]:g} m/s, "
            f"below uas.max_speed_mps ({wanted_mps:g})"
        )
    action = LossAction.of(parameters[LOSS_ACTION])
    stated = f"{LOSS_ACTION} is {action.name.capitalize()}"
    if action in (LossAction.TERMINATE, LossAction.DISARM):
        return f"{stated}: the aircraft would fall if the setpoints stopped"
    if not (action in (LossAction.RETURN, LossAction.HOLD) or settings.autopilot.is_rehearsal):
        return (
            f"{stated}: if the setpoints stopped, the aircraft could come down in the street. "
            f"Set it to {LossAction.RETURN.value} (Return)"
        )
    return ""


def cautions(settings: MissionSettings, parameters: Parameters) -> Iterator[str]:
    action = parameters.get(LOSS_ACTION, LossAction.RETURN.value)
    if action != LossAction.RETURN.value:
        yield (
            f"{LOSS_ACTION} is {action:g}: if this computer or its link fails, the aircraft will "
            f"not fly home by itself. Set it to {LossAction.RETURN.value} (Return)"
        )
    sticks = int(parameters.get(_STICK_OVERRIDE, _STICKS_IN_OFFBOARD))
    if not sticks & _STICKS_IN_OFFBOARD:
        yield (
            f"{_STICK_OVERRIDE} is {sticks}: in Offboard the pilot takes over by the mode switch "
            f"only. Set it to {sticks | _STICKS_IN_OFFBOARD} for the sticks too"
        )
    yield from _early_endings(settings, parameters)


def _early_endings(settings: MissionSettings, parameters: Parameters) -> Iterator[str]:
    share = parameters.get(_BATTERY_CRITICAL, 0.0)
    critical_j = share * settings.uas.energy_j
    if parameters.get(_BATTERY_ACTION) and critical_j > Floor.of(settings).energy_j:
        yield (
            f"{_BATTERY_ACTION} takes the aircraft at {share:.0%} of the battery, which the "
            f"mission may plan to pass. Raise uas.floor_j to {critical_j:.0f}, or lower "
            f"{_BATTERY_CRITICAL}"
        )
    if parameters.get(_FLIGHT_TIME_ACTION) == _FLIGHT_TIME_RETURN:
        yield (
            f"{_FLIGHT_TIME_ACTION} is Return: PX4's own estimate of the flight time left can end "
            "the mission early. Set it to 1 (Warning) to leave that to the supervisor"
        )

"""The checks before and during a flight, each with its cause. They inform; the supervisor rules."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.supervisor.input_checks import lost_inputs, why_unfit
from rendezvous_planner.autonomy.supervisor.watch import car_trouble
from rendezvous_planner.ui.console.picture import Picture
from rendezvous_planner.ui.report.wording import energy, percent, seconds
from rendezvous_planner.world.settings.mission import MissionSettings


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    cause: str


def checks(picture: Picture, settings: MissionSettings) -> Iterator[Check]:
    lost = lost_inputs(picture.seen, settings) + ["status"] * (picture.status is None)
    fault = why_unfit(picture.seen, settings) or f"no recent {', '.join(lost)}" * bool(lost)
    yield Check("Inputs", not fault, fault or "all are arriving")
    yield _autopilot(picture)
    yield _battery(picture, settings)
    yield _way_home(picture)
    if picture.status is None or picture.is_seeking:
        yield _car(picture, settings)
        yield _meeting(picture, settings)


def _autopilot(picture: Picture) -> Check:
    state = picture.seen.autopilot
    if state is None:
        return Check("Autopilot", False, "not heard; without one the aircraft counts as airborne")
    if state.overridden:
        return Check("Autopilot", False, "the pilot or a failsafe has the aircraft")
    may_leave = picture.status is None or picture.status.phase in (Phase.IDLE, Phase.WAITING)
    if state.not_ready and may_leave:
        return Check("Autopilot", False, state.not_ready)
    return Check("Autopilot", True, state.stage.name.lower().replace("_", " "))


def _battery(picture: Picture, settings: MissionSettings) -> Check:
    reading = picture.seen.battery
    if not (
        reading and reading.is_fresh(picture.seen.time_s, settings.supervisor.battery_timeout_s)
    ):
        return Check("Battery", False, "its level is unknown")
    return Check("Battery", True, f"reads {percent(reading.energy_j / settings.uas.energy_j)}")


def _way_home(picture: Picture) -> Check:
    margin_j = picture.status.margin_j if picture.status else math.nan
    if math.isnan(margin_j):
        return Check("Way home", False, "not priced without a position and a battery level")
    side = "above" if margin_j >= 0 else "below"
    return Check("Way home", margin_j >= 0, f"lands {energy(abs(margin_j))} {side} the reserve")


def _car(picture: Picture, settings: MissionSettings) -> Check:
    forecast = picture.seen.forecast
    if forecast is None or forecast.car.condition is Condition.UNSEEN:
        return Check("Car", False, "no usable fix has arrived")
    if trouble := car_trouble(picture.seen, settings):
        return Check("Car", False, trouble.explanation)
    age_s = max(picture.seen.time_s - forecast.car.time_s, 0.0)
    return Check("Car", True, f"on a route; its fix is {seconds(age_s)} old")


def _meeting(picture: Picture, settings: MissionSettings) -> Check:
    if picture.status and picture.status.committed:
        return Check("Meeting", True, "committed")
    risk_j = picture.status.risk.risk_j if picture.status else math.nan
    if math.isnan(risk_j):
        return Check("Meeting", False, "no open route has been assessed")
    if risk_j > settings.risk.kappa_j:
        return Check("Meeting", False, "the risk is above κ for now, so it would not commit")
    return Check("Meeting", True, "the risk is within κ")

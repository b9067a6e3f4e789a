"""What a mission leaves to be assumed, and where it contradicts itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.costs.meetings import stay_s
from rendezvous_planner.autonomy.supervisor.release_chance import receiver_shortfall
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.mission import MissionSettings


def assumptions(mission: Mission) -> Iterator[str]:
    settings, zones = mission.settings, mission.airspace.zones
    uas, driver, floor = settings.uas, settings.driver, Floor.of(settings)
    if mission.airspace.fence is None:
        yield f"No fence: the aircraft may fly anywhere{' but in a zone' * bool(zones)}."
    if not settings.states_wind:
        yield (
            f"No wind is stated: up to {settings.wind_doubt_mps:g} m/s from any side, until it is "
            "measured in flight. The margins here are for a calm."
        )
    if "height_m" not in settings.autopilot.model_fields_set:
        yield f"No autopilot.height_m: it flies {settings.autopilot.height_m:g} m above home."
    if not {"position_noise_m", "clock_doubt_s"} <= driver.model_fields_set:
        yield (
            f"The car's receiver is within {driver.position_noise_m:g} m on each axis unless its "
            f"fixes say otherwise, and its clock within {driver.clock_doubt_s:g} s."
        )
    if not (uas.takeoff.energy_j and uas.landing.energy_j):
        yield "A take-off or landing whose energy_j is not stated costs nothing."
    if floor.energy_j > floor.stated_j and not settings.risk.allow_stranding:
        yield (
            f"The floor is raised from {floor.stated_j / 1000:.1f} kJ, to pay "
            f"{floor.gauge_j / 1000:.1f} kJ for the gauge and {floor.delay_j / 1000:.1f} kJ for "
            "the time-outs."
        )


def crossings(mission: Mission) -> Iterator[str]:
    """Where PX4's own Return, which flies straight to the start, would break the airspace."""
    airspace = mission.airspace
    for route in mission.routes if airspace.roomy is not None else ():
        progress_m = np.linspace(0, route.length_m, min(int(route.length_m / 10) + 2, 500))
        progress_m = progress_m[airspace.clearance_m(route.point_at(progress_m)) > 0]
        for name, crosses in airspace.crossed(route.point_at(progress_m), mission.start_m):
            first_m, last_m = progress_m[crosses][[0, -1]]
            yield (
                f"PX4's Return would cross {name} from places between {first_m:.0f} and "
                f"{last_m:.0f} m along '{route.name}'."
            )


def contradictions(settings: MissionSettings) -> Iterator[str]:
    """Each is valid as a setting, and yet rules a delivery out."""
    handover, height_m = settings.handover, settings.autopilot.height_m
    noises_m = settings.driver.position_noise_m, settings.uas.position_noise_m
    if shortfall := receiver_shortfall(settings, *noises_m):
        yield shortfall
    if stay_s(settings) > handover.patience_s:
        yield f"A handover takes {stay_s(settings):.0f} s, which is over handover.patience_s."
    if handover.release_delay_s >= handover.confirm_timeout_s:
        yield "handover.confirm_timeout_s ends before handover.release_delay_s does."
    if height_m < settings.supervisor.min_height_m:
        yield "autopilot.height_m is under supervisor.min_height_m."
    if handover.sensor == "marker" and handover.height_m >= height_m:
        yield "handover.height_m is not below autopilot.height_m, from which it would descend."
    if handover.sensor == "marker" and handover.camera.range_m < height_m:
        yield "The marker cannot be seen from autopilot.height_m: see handover.camera.range_m."

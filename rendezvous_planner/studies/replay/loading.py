"""Gathers what a replay needs from a bag, and from the mission if one is given."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.flight_reader import read_briefing, read_recording
from rendezvous_planner.formats.bags.recording import Recording
from rendezvous_planner.formats.bags.roles import CHOOSABLE, find_roles
from rendezvous_planner.formats.bags.source import open_bag
from rendezvous_planner.formats.mission.layout import MAX_RANGE_M
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.studies.replay.car import estimate_drive
from rendezvous_planner.world.mission import Mission

_CHECKED_FIXES = 1000


@dataclass(frozen=True, eq=False)
class ReplayInput:
    mission: Mission
    flown: Mission  # as recorded; the same, if the bag holds none
    recording: Recording
    drive: str
    seed: int
    topics: Mapping[str, str]  # the names in the bag, by the graph's


def load_replay(
    path: Path, source: str | None, overrides: Mapping[str, Any], chosen_topics: Mapping[str, str]
) -> ReplayInput:
    bag = open_bag(path)
    roles, notes = find_roles(bag, chosen_topics), []
    try:
        briefing = read_briefing(bag, roles)
        flown = briefing and briefing.mission(path, {})
    except InputError as error:
        if source is None:
            raise InputError(path, f"{error.cause}; give --mission", error.place) from None
        briefing = flown = None
        notes.append(f"The mission in the bag is passed over: {error.cause}.")
    if source is not None:
        mission = load_mission(source, overrides)
    elif briefing:
        mission = briefing.mission(path, overrides)
    else:
        raise InputError(path, "holds no mission; give one with --mission")
    # Without one in the bag, the file is taken to be what was flown, and `--set` to be the change.
    flown = flown or (load_mission(source) if source and overrides else mission)
    recording = read_recording(bag, roles, mission, flown)
    if source is not None and (cause := _why_elsewhere(mission, recording)):
        raise InputError(path, cause)
    if recording.standings and not recording.has_aircraft:
        notes.append("The bag lacks the aircraft's odometry or its battery.")
    return ReplayInput(
        mission,
        flown,
        replace(recording, notes=(*recording.notes, *notes)),
        briefing.drive if briefing else bag.path.resolve().stem,
        briefing.seed if briefing else 0,
        {role.name: name for role, name in roles.items() if role in CHOOSABLE},
    )


def _why_elsewhere(mission: Mission, recording: Recording) -> str:
    """Empty unless the mission is plainly for another place."""
    degrees = np.array([(fix.data.lat_deg, fix.data.lon_deg) for fix in recording.fixes])
    degrees = degrees[np.isfinite(degrees).all(axis=-1) & degrees.any(axis=-1)].reshape(-1, 2)
    if len(degrees) and (range_m := mission.frame.range_m(*degrees.T).min()) > MAX_RANGE_M:
        return f"its car is {range_m / 1000:,.0f} km from the origin of the mission {mission.name}"
    # In a recorded flight, a car that never joined a route is a thing to be explained.
    drive = None if recording.standings else estimate_drive("", mission, recording.fixes)
    if drive is None:
        return ""
    position_m = drive.position_m[:: 1 + len(drive.position_m) // _CHECKED_FIXES]
    nearest_m = min(route.project(each)[1] for route in mission.routes for each in position_m)
    if nearest_m <= mission.settings.driver.corridor_m:
        return ""
    return f"its car is nowhere near the routes: {nearest_m:,.0f} m away at its nearest"

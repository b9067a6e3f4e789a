"""The mission inside a bag: all that it takes to plan the flight again with no other file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError
from shapely import Polygon

from rendezvous_planner import __version__
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.contents import FORMAT, MISSION
from rendezvous_planner.formats.mission.loading import MAX_BYTES, build_mission, find_mission
from rendezvous_planner.formats.mission.validation import dotted
from rendezvous_planner.formats.mission.yaml_document import YamlDocument
from rendezvous_planner.formats.text import read_text
from rendezvous_planner.formats.tokens import given_tokens, without_tokens
from rendezvous_planner.world.airspace import polygons, rings_m
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.track import Track


@dataclass(frozen=True)
class _Drive:
    name: str
    time_s: list[float]
    position_m: list[tuple[float, float]]


@dataclass(frozen=True)
class Briefing:
    """Its fields are the keys of the JSON in the bag: add to them, never change them."""

    format: int
    release: str  # of this package
    name: str
    text: str  # of the mission file
    overrides: dict[str, Any]
    drive: str
    seed: int
    settings: dict[str, Any]  # every one, as flown, so that a later default changes nothing
    routes: list[dict[str, Any]]  # as a mission file would give them, in metres
    earlier_drives: list[_Drive]
    airspace: dict[str, Any] = field(default_factory=dict)  # in place of the files that gave it

    @classmethod
    def of(
        cls,
        mission: Mission,
        source: str | PathLike[str],
        overrides: Mapping[str, Any],
        drive: str,
        seed: int,
    ) -> Briefing:
        routes = [
            {
                "name": route.name,
                "points": route.points_m.tolist(),
                "weight": route.weight,
                "speed_limit_mps": route.speed_limits_mps.tolist(),
                "covered": route.covered.tolist(),
            }
            for route in mission.routes
        ]
        text = read_text(find_mission(source), max_bytes=MAX_BYTES)
        return cls(
            FORMAT,
            __version__,
            mission.name,
            without_tokens(text, given_tokens()),  # a comment may hold the phone's link
            dict(overrides),
            drive,
            seed,
            _as_flown(mission.settings),
            routes,
            [
                _Drive(each.name, each.time_s.tolist(), each.position_m.tolist())
                for each in mission.earlier_drives
            ],
            _airspace(mission),
        )

    @classmethod
    def parse(cls, text: str, bag: Path) -> Briefing:
        try:
            data = json.loads(text)
            if data["format"] > FORMAT:
                cause = f"has format {data['format']}, and this release reads up to {FORMAT}"
                raise InputError(bag, cause, MISSION.name)
            return TypeAdapter(cls).validate_python(data)
        except InputError:
            raise
        except ValidationError as error:
            cause = f"is damaged at {dotted(error.errors()[0]['loc'])}"
        except (ValueError, TypeError, KeyError, RecursionError):
            cause = "is not a recorded mission"
        raise InputError(bag, cause, MISSION.name)

    def as_json(self) -> str:
        drives = [vars(each) for each in self.earlier_drives]  # `asdict` would copy each number
        fields = {**asdict(replace(self, earlier_drives=[])), "earlier_drives": drives}
        return json.dumps(fields, separators=(",", ":"), default=str)

    def mission(self, bag: Path, overrides: Mapping[str, Any]) -> Mission:
        """As it was flown, but for `overrides`."""
        for name in overrides:
            if name.split(".")[0] in ("origin", "routes", "history"):
                raise InputError(f"--set {name}", "cannot change a bag's map; give --mission")
        in_place = {"routes": self.routes, "history": None, "map": None}  # of the files named
        named = {k: v for k, v in self.settings.items() if k in in_place and isinstance(v, str)}
        data = {**self.settings, **{key: in_place[key] for key in named}}
        data |= self.airspace
        if isinstance(risk := data.get("risk"), dict):  # once the paper's was the only rule
            data["risk"] = {"rule": "paper", **risk}
        mission = build_mission(bag, YamlDocument(data, None), overrides)
        return replace(
            mission,
            name=self.name,
            settings=mission.settings.model_copy(update=named),
            earlier_drives=tuple(_track(each, bag) for each in self.earlier_drives),
        )


def _track(drive: _Drive, bag: Path) -> Track:
    time_s, position_m = np.array(drive.time_s), np.array(drive.position_m)
    is_whole = len(time_s) == len(position_m) > 1 and np.isfinite(position_m).all()
    if not (is_whole and (np.diff(time_s) > 0).all()):
        raise InputError(bag, f"the earlier drive '{drive.name}' is damaged", MISSION.name)
    return Track(drive.name, time_s, position_m)


def _as_flown(settings: MissionSettings) -> dict[str, Any]:
    """Where being left out has a meaning of its own, a setting stays left out."""
    every = settings.model_dump(mode="json")
    if not settings.states_wind:
        del every["wind_mps"]
    if settings.simulation.receiver != "ideal":
        every["simulation"] = settings.simulation.model_dump(mode="json", exclude_unset=True)
    return every


def _airspace(mission: Mission) -> dict[str, Any]:
    """As a mission file would give it, in metres. A plan may give zones, a fence and sites."""
    settings, airspace = mission.settings, mission.airspace
    if not (isinstance(settings.fence, str) or isinstance(settings.keep_out, str)):
        return {}

    def area(shape: Polygon, name: str = "") -> dict[str, Any]:
        outer_m, *holes_m = (each.tolist() for each in rings_m(shape))
        return {"name": name, "points": outer_m, "holes": holes_m}

    sites = settings.sites.model_dump(mode="json")
    return {
        "fence": None if airspace.fence is None else [area(p) for p in polygons(airspace.fence)],
        "keep_out": [area(zone.shape, zone.name) for zone in airspace.zones],
        "sites": {**sites, "abort": mission.abort_sites_m.tolist()},
    }

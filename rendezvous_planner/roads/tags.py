"""What OpenStreetMap's tags mean for a car."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

_KMH, _MPH, _KNOT = 1 / 3.6, 0.44704, 1852 / 3600

# For each class of road: its limit in km/h where none is tagged, and how much longer a second on
# it seems to a driver, who keeps to main roads unless a side street saves real time.
_CLASSES = {
    "motorway": (100, 1.0),
    "motorway_link": (60, 1.0),
    "trunk": (80, 1.0),
    "trunk_link": (50, 1.0),
    "primary": (50, 1.0),
    "primary_link": (40, 1.0),
    "secondary": (50, 1.05),
    "secondary_link": (40, 1.05),
    "tertiary": (40, 1.1),
    "tertiary_link": (30, 1.1),
    "unclassified": (40, 1.25),
    "road": (30, 1.25),
    "residential": (30, 1.25),
    "living_street": (10, 1.5),
    "service": (15, 2.0),
}
ROAD_CLASSES = tuple(_CLASSES)

_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_OPEN = {"yes", "permissive", "designated", "official", "public", "unknown"}
_ONLY_TO_GET_THERE = {"destination", "delivery", "customers", "discouraged"}
_RELUCTANCE_TO_CUT_THROUGH = 3.0
_BLOCKS = {"bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "planter", "debris"}
_SPEED = re.compile(r"\s*(\d{1,3}(?:\.\d+)?)")
_ZONES_KMH = {"urban": 50, "rural": 80, "living_street": 10, "walk": 7, "none": 130}

Tags = Mapping[str, str]


@dataclass(frozen=True)
class Road:
    name: str
    forward_mps: float | None  # the limit in the way's own direction; None if that is barred
    backward_mps: float | None
    reluctance: float


def road(tags: Tags) -> Road | None:
    """None if a car may not drive on it."""
    kind = tags.get("highway", "")
    if (
        kind not in _CLASSES
        or tags.get("area") == "yes"
        or tags.get("service") == "emergency_access"
    ):
        return None
    default_kmh, reluctance = _CLASSES[kind]
    limits: list[float | None] = []
    for direction, is_allowed in zip(("forward", "backward"), _directions(tags), strict=True):
        access = _access(tags, direction)
        if is_allowed and (not access or access & (_OPEN | _ONLY_TO_GET_THERE)):
            tagged = tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", "")
            limits.append(_speed_mps(tagged) or default_kmh * _KMH)
        else:
            limits.append(None)
    if _access(tags) & _ONLY_TO_GET_THERE or tags.get("service") in ("parking_aisle", "driveway"):
        reluctance *= _RELUCTANCE_TO_CUT_THROUGH
    name = tags.get("name") or tags.get("ref", "")
    return Road(name, limits[0], limits[1], reluctance) if any(limits) else None


def blocks_cars(tags: Tags) -> bool:
    """Whether a node is a barrier that a car cannot pass."""
    if "barrier" not in tags:
        return False
    access = _access(tags)
    return not access & (_OPEN | _ONLY_TO_GET_THERE) if access else tags["barrier"] in _BLOCKS


def turn_rule(tags: Tags) -> str | None:
    """`no` or `only`, if a turn restriction binds cars."""
    rule = tags.get("restriction:motorcar") or tags.get("restriction", "")
    kind = rule.partition("_")[0]
    return kind if kind in ("no", "only") and "motorcar" not in tags.get("except", "") else None


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = ("oneway:motorcar", "oneway:motor_vehicle", "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "")
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":  # Its direction changes with the time of day.
        return False, False
    if oneway in ("no", "false", "0", "alternating"):
        return True, True
    implied = tags.get("junction") in ("roundabout", "circular") or "motorway" in tags["highway"]
    return True, not (implied or oneway in ("yes", "true", "1"))


def _access(tags: Tags, direction: str = "") -> set[str]:
    for key in _ACCESS_KEYS:
        if value := tags.get(f"{key}:{direction}") or tags.get(key):
            return {part.strip() for part in value.split(";")}
    return set()


def _speed_mps(value: str) -> float | None:
    if match := _SPEED.match(value):
        unit = _MPH if "mph" in value else _KNOT if "knots" in value else _KMH
        return float(match[1]) * unit
    # A zone, such as DE:urban or DE:zone30.
    zone = value.rpartition(":")[2].removeprefix("zone")
    kmh = int(zone) if re.fullmatch("[0-9]{1,3}", zone) else _ZONES_KMH.get(zone)
    return kmh * _KMH if kmh else None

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
_CARS = _ACCESS_KEYS[:3]
RESTRICTIONS = (*(f"restriction:{each}" for each in _CARS), "restriction")  # as a type, or a key
# Any other barrier stops a car, unless its tags let cars through.
_PASSABLE = {
    *("no", "entrance", "toll_booth", "border_control", "checkpoint", "sally_port", "arch"),
    *("cattle_grid", "height_restrictor", "kerb", "gate", "lift_gate", "swing_gate"),
    *("sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate", "spikes"),
}
_IMPASSABLE = {
    *(("smoothness", "impassable"), ("smoothness", "very_horrible"), ("status", "impassable")),
    *((key, "yes") for key in ("impassable", "disused", "abandoned", "area")),
    ("service", "emergency_access"),
}
_LIMIT_KEYS = ("maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed")
_SPEED = re.compile(r"\s*(\d{1,3}(?:\.\d+)?)")
# For each zone: its usual limit in km/h, and the countries where the law sets another.
_ZONES_KMH: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {60: "BY RU ZA", 40: "AR PH", 30: "BE-BRU"}),
    "rural": (90, {110: "AR", 100: "AT DE ZA", 80: "CH DK FI FR NL NO PH", 70: "BE-VLG BE-BRU SE"}),
    "trunk": (110, {100: "AT CH NL RO", 90: "ES"}),
    "motorway": (130, {140: "BG PL", 120: "BE CH ES PT", 110: "BY NO RU", 112.65: "GB UK"}),
    "nsl_single": (96.56, {}),  # 60 mph
    "nsl_dual": (112.65, {}),
    "nsl_restricted": (48.28, {}),
    "living_street": (10, {20: "LV RU"}),
    "walk": (7, {}),
    "none": (130, {}),
}

Tags = Mapping[str, str]


@dataclass(frozen=True)
class Road:
    name: str
    forward_mps: float | None  # the limit in the way's own direction; None if that is barred
    backward_mps: float | None
    reluctance: float
    covered: bool  # in a tunnel, or under a roof


def road(tags: Tags) -> Road | None:
    """None if a car may not drive on it."""
    kind = tags.get("highway", "")
    if kind not in _CLASSES or not _IMPASSABLE.isdisjoint(tags.items()):
        return None
    default_kmh, reluctance = _CLASSES[kind]
    limits: list[float | None] = []
    for direction, is_allowed in zip(("forward", "backward"), _directions(tags), strict=True):
        access = _access(tags, direction)
        if is_allowed and (not access or access & (_OPEN | _ONLY_TO_GET_THERE)):
            tagged = (tags[key] for key in (f"maxspeed:{direction}", *_LIMIT_KEYS) if key in tags)
            limits.append(next(filter(None, map(_speed_mps, tagged)), default_kmh * _KMH))
        else:
            limits.append(None)
    if _access(tags) & _ONLY_TO_GET_THERE or tags.get("service") in ("parking_aisle", "driveway"):
        reluctance *= _RELUCTANCE_TO_CUT_THROUGH
    name = tags.get("name") or tags.get("ref", "")
    covered = any(tags.get(key, "no") != "no" for key in ("tunnel", "covered"))
    covered |= tags.get("location") == "underground"
    return Road(name, limits[0], limits[1], reluctance, covered) if any(limits) else None


def blocks_cars(tags: Tags) -> bool:
    """Whether a node is a barrier that a car cannot pass."""
    if "barrier" not in tags:
        return False
    if tags.get("locked") == "yes":
        return True
    if access := _access(tags):
        return not access & (_OPEN | _ONLY_TO_GET_THERE)
    return tags["barrier"] not in _PASSABLE


def turn_rule(tags: Tags) -> str | None:
    """`no` or `only`, if a turn restriction binds cars."""
    kind = next((tags[key] for key in RESTRICTIONS if key in tags), "").partition("_")[0]
    is_exempt = set(_CARS) & set(re.split(r"[;, ]+", tags.get("except", "")))
    return kind if kind in ("no", "only") and not is_exempt else None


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


def _speed_mps(value: str) -> float:
    """0 if it is not understood."""
    if match := _SPEED.match(value):
        unit = _MPH if "mph" in value else _KNOT if "knots" in value else _KMH
        return float(match[1]) * unit
    # A zone, such as DE:urban or DE:zone30.
    country, zone = value.partition(":")[0].upper(), value.rpartition(":")[2].removeprefix("zone")
    if re.fullmatch("[0-9]{1,3}", zone):
        return int(zone) * (_MPH if country in ("GB", "UK") else _KMH)
    usual_kmh, others = _ZONES_KMH.get(zone, (0, {}))
    return _KMH * next((kmh for kmh in others if country in others[kmh].split()), usual_kmh)

"""Fences, zones and rally points from a file: GeoJSON, KML or a QGroundControl plan."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.documents import (
    KML_TUPLE,
    json_object,
    map_text,
    refuse_projected,
)
from rendezvous_planner.formats.mission.lines import meets
from rendezvous_planner.formats.xml_stream import XmlStream, looks_like_xml
from rendezvous_planner.world.vectors import Array

_RADIUS = re.compile(r"radius(_m)?", re.I)


@dataclass
class Outline:
    """An area as a file gives it. Each position is a longitude and then a latitude."""

    place: str  # in the file
    name: str = ""
    rings: list[Array] = field(
        default_factory=list
    )  # the outer one first; for a circle, its centre
    radius_m: float = 0.0  # of a circle, which has no centre if it lies round home
    keeps_in: bool | None = None  # None where the format has no word for it


@dataclass
class AreaFile:
    outlines: list[Outline]
    rally_points: list[Outline] = field(default_factory=list)


def read_areas(path: Path) -> AreaFile:
    text = map_text(path)
    if looks_like_xml(text):
        found = AreaFile(_Kml(path).outlines(text))
    elif (document := json_object(text, path)).get("fileType") in ("Plan", "GeoFence"):
        found = _plan(document, path)
    else:
        found = AreaFile(list(_geojson(document, document, path, "the file")))
    if not (found.outlines or found.rally_points):
        raise InputError(path, "holds no polygon and no circle")
    return found


def _positions(given: Any, path: Path, place: str, *, lat_first: bool = False) -> Array:
    try:
        positions = np.array([[float(each[0]), float(each[1])] for each in given]).reshape(-1, 2)
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError(path, "should be a list of pairs of numbers", place) from None
    positions = positions[:, ::-1] if lat_first else positions
    if not (len(positions) and (np.abs(positions) <= (360, 90)).all()):
        order = "latitude" if lat_first else "longitude"
        raise InputError(path, f"should be in degrees, with the {order} first", place)
    return positions


def _radius_m(given: Any, path: Path, place: str) -> float:
    if isinstance(given, bool) or not (isinstance(given, int | float) and 0 < given < 1e6):
        raise InputError(path, "its radius should be a number of metres, above 0", place)
    return float(given)


def _entries(holder: Any, key: str, path: Path, place: str) -> Iterator[tuple[str, Any]]:
    """A list that may be left out, with the place of each entry."""
    given = holder.get(key, []) if isinstance(holder, dict) else None
    if not isinstance(given, list):
        raise InputError(path, f"should have a list of {key}", place)
    return ((f"{key.removesuffix('s')} {n}", each) for n, each in enumerate(given, start=1))


def _plan(document: dict[str, Any], path: Path) -> AreaFile:
    def outline(place: str, positions: Any, holder: Any = None) -> Outline:
        keeps_in = holder.get("inclusion", True) if isinstance(holder, dict) else True
        if not isinstance(keeps_in, bool):
            raise InputError(path, "`inclusion` should be true or false", place)
        rings = [] if positions is None else [_positions(positions, path, place, lat_first=True)]
        return Outline(place, place, rings, keeps_in=keeps_in)

    def part(holder: Any, key: str) -> Any:
        return holder.get(key, ()) if isinstance(holder, dict) else ()

    fence, found = document.get("geoFence", document), AreaFile([])
    for place, each in _entries(fence, "polygons", path, "geoFence"):
        found.outlines.append(outline(place, part(each, "polygon"), each))
    if part(fence, "polygon"):  # as version 1 has it
        found.outlines.append(outline("polygon", fence["polygon"]))
    for place, each in _entries(fence, "circles", path, "geoFence"):
        circle = part(each, "circle")
        is_at_home = part(each, "homeCentered") or part(circle, "homeCentered")
        found.outlines.append(
            outline(place, None if is_at_home else [part(circle, "center")], each)
        )
        found.outlines[-1].radius_m = _radius_m(part(circle, "radius"), path, place)
    for place, each in _entries(document.get("rallyPoints", {}), "points", path, "rallyPoints"):
        found.rally_points.append(outline(f"rally {place}", [part(each, "coordinate") or each]))
    return found


def _geojson(
    item: Any, document: dict[str, Any], path: Path, place: str, properties: Any = None
) -> Iterator[Outline]:
    """A point with no radius is a label. Anything else that is no area is refused."""
    kind = item.get("type") if isinstance(item, dict) else None
    if kind == "FeatureCollection":
        for its_place, each in _entries(item, "features", path, place):
            yield from _geojson(each, document, path, its_place)
    elif kind == "GeometryCollection":
        for _, each in _entries(item, "geometries", path, place):
            yield from _geojson(each, document, path, place, properties)
    elif kind == "Feature":
        if item.get("geometry") is not None:
            yield from _geojson(item["geometry"], document, path, place, item.get("properties"))
    elif isinstance(kind, str) and isinstance(item.get("coordinates"), list):
        parts = item["coordinates"] if kind.startswith("Multi") else [item["coordinates"]]
        refuse_projected(document, parts, path)
        given = properties if isinstance(properties, dict) else {}
        for each in parts:
            yield from _shape(kind.removeprefix("Multi"), each, given, path, place)
    else:
        raise InputError(path, "is not GeoJSON, KML or a QGroundControl plan", place)


def _shape(
    kind: str, coordinates: Any, properties: dict[str, Any], path: Path, place: str
) -> Iterator[Outline]:
    name = next((str(v)[:200] for k, v in properties.items() if k.lower() == "name" and v), "")
    if kind == "Point":
        for radius in [v for k, v in properties.items() if _RADIUS.fullmatch(k) and v is not None]:
            centre = _positions([coordinates], path, place)
            yield Outline(place, name, [centre], _radius_m(radius, path, place))
    elif kind == "Polygon" and isinstance(coordinates, list) and coordinates:
        yield Outline(place, name, [_positions(ring, path, place) for ring in coordinates])
    elif kind == "LineString" and meets(coordinates, coordinates):
        yield Outline(place, name, [_positions(coordinates, path, place)])
    else:
        raise InputError(path, f"is a {kind[:40]} that encloses no area; draw a polygon", place)


class _Kml(XmlStream):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._found: list[Outline] = []
        self._in_placemark = 0  # the first of `_found` that is
        self._name = ""
        self._open: list[str] = []
        self._text: list[str] = []
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append

    def outlines(self, text: str) -> list[Outline]:
        if not self.feed([text]):
            raise InputError(self.source, "is cut short")
        return self._found

    def _start(self, tag: str, _: dict[str, str]) -> None:
        self.enter("polygon")
        tag, place = tag.rpartition(":")[2], f"line {self.parser.CurrentLineNumber}"
        if not self._open and tag.lower() != "kml":
            raise InputError(self.source, f"is <{tag[:40]}>; areas are GeoJSON, KML or a plan")
        if tag == "NetworkLink":
            raise InputError(self.source, "links to another file; save that as KML", place)
        if tag == "Placemark":
            self._in_placemark, self._name = len(self._found), ""
        elif tag in ("Polygon", "LineString", "LinearRing") and "Polygon" not in self._open:
            self._found.append(Outline(f"{tag} at {place}"))
        self._open.append(tag)
        self._text.clear()

    def _end(self, _: str) -> None:
        self.depth -= 1
        tag, text = self._open.pop(), "".join(self._text).strip()
        self._text.clear()
        if tag == "coordinates" and self._open[-1] in ("LinearRing", "LineString"):
            self._add_ring([each[0].split(",") for each in KML_TUPLE.finditer(text)])
        elif tag == "name" and self._open[-1] == "Placemark":
            self._name = text[:200]
        elif tag == "Placemark":
            for each in self._found[self._in_placemark :]:
                each.name = self._name
        elif tag == "Polygon" and not self._found[-1].rings:
            raise InputError(self.source, "has no coordinates", self._found[-1].place)

    def _add_ring(self, positions: list[list[str]]) -> None:
        outline, self.idle = self._found[-1], 0
        ring = _positions(positions, self.source, outline.place)
        if self._open[-1] == "LineString" and not meets(ring.tolist(), ring.tolist()):
            raise InputError(self.source, "encloses no area; draw a polygon", outline.place)
        outline.rings.insert(len(outline.rings) * ("innerBoundaryIs" in self._open), ring)

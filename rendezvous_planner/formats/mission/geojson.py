"""The lines in a GeoJSON file, or in a router's reply."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.documents import json_object, refuse_projected
from rendezvous_planner.formats.mission.lines import Line, end_to_end, meets

_LINES = ("LineString", "MultiLineString")


def geojson_lines(text: str, path: Path) -> list[Line]:
    """Points, areas and features with no geometry are passed over."""
    document = json_object(text, path, "GeoJSON, GPX and KML")
    lines, kinds = [], set()
    for number, feature in enumerate(_features(document, path), start=1):
        geometry = feature.get("geometry") if isinstance(feature, dict) else None
        if isinstance(geometry, str):
            cause = "is an encoded polyline; ask the router for GeoJSON, as by geometries=geojson"
            raise InputError(path, cause, f"route {number}")
        if not isinstance(geometry, dict):
            continue
        given, parts = feature.get("properties"), geometry.get("geometries")
        for part in parts if isinstance(parts, list) else [geometry]:
            kinds.add(kind := str(part.get("type")) if isinstance(part, dict) else "")
            if kind in _LINES:
                line = Line(f"feature {number}", given if isinstance(given, dict) else {})
                line.positions = _positions(part, path, line.place)
                lines.append(line)
    if not lines and (others := kinds - {"Point", "MultiPoint", ""}):
        raise InputError(path, f"is a {min(others)[:40]}, but a route must be one LineString")
    refuse_projected(document, [line.positions for line in lines if line.positions], path)
    return lines


def _features(document: dict[str, Any], path: Path) -> list[Any]:
    if isinstance(document.get("routes"), list) and "type" not in document:
        # As OSRM and Mapbox reply. The `weight` beside each geometry is a cost.
        routes = [each for each in document["routes"] if isinstance(each, dict)]
        if found := [{"geometry": each["geometry"]} for each in routes if "geometry" in each]:
            return found
    if "type" not in document:
        cause = "not GeoJSON: it should be an object with a 'type'. From a router, ask for GeoJSON"
        raise InputError(path, f"{cause} or GPX, or save each route's LineString")
    if document["type"] == "FeatureCollection":
        features = document.get("features")
        return features if isinstance(features, list) else []
    return [document if document["type"] == "Feature" else {"geometry": document}]


def _positions(geometry: dict[str, Any], path: Path, place: str) -> list[Any]:
    coordinates = geometry.get("coordinates")
    parts = [coordinates] if geometry["type"] == "LineString" else coordinates
    if not isinstance(parts, list) or not all(isinstance(part, list) for part in parts):
        raise InputError(path, "has no list of coordinates", place)
    for number, pair in enumerate(pairwise(parts), start=2):
        if not meets(*pair):
            cause = f"part {number} of the MultiLineString does not start where the last ends"
            raise InputError(path, f"{cause}; join them, or make each a feature", place)
    return end_to_end(parts)

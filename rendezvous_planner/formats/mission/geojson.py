"""Routes from a GeoJSON file: one for each LineString."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.validation import dotted, first_complaint
from rendezvous_planner.formats.text import read_text
from rendezvous_planner.world.settings.mission import MAX_ROUTES, RouteSettings

MAX_BYTES = 20_000_000

_PROPERTIES = ("name", "weight", "speed_limit_mps", "covered")
_MARKERS = ("Point", "MultiPoint")  # map editors mark a route's ends with these


def read_routes(path: Path) -> tuple[RouteSettings, ...]:
    routes: list[RouteSettings] = []
    for number, feature in enumerate(_features(_parse(path)), start=1):
        place = f"feature {number}"
        geometry = feature.get("geometry") if isinstance(feature, dict) else None
        if not isinstance(geometry, dict):
            raise InputError(path, "has no geometry", place)
        if geometry.get("type") in _MARKERS:
            continue
        if len(routes) == MAX_ROUTES:
            raise InputError(path, f"holds more than {MAX_ROUTES} routes")
        given = feature.get("properties")
        given = given if isinstance(given, dict) else {}
        fields = {key: given[key] for key in _PROPERTIES if given.get(key) not in (None, "")}
        fields.setdefault("name", f"route_{len(routes) + 1}")
        fields["points"] = list(_points(geometry, path, place))
        try:
            routes.append(RouteSettings.model_validate(fields))
        except ValidationError as error:
            location, cause = first_complaint(error, RouteSettings)
            if location[-1] == "lat":
                cause += "; GeoJSON gives the longitude first, so the two may be swapped"
            raise InputError(path, cause, f"{place}, {dotted(location)}") from None
    if not routes:
        raise InputError(path, "holds no LineString, so there is no route")
    return tuple(routes)


def _parse(path: Path) -> dict[str, Any]:
    # GeoJSON is Unicode, and guessing at a code page would garble the routes' names.
    text = read_text(path, max_bytes=MAX_BYTES, encoding="utf-8")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(path, f"not valid JSON: {error.msg}", place) from None
    except (RecursionError, ValueError):
        raise InputError(path, "nested too deeply, or holds an absurdly long number") from None
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(path, "not GeoJSON: it should be an object with a 'type'")
    return document


def _features(document: dict[str, Any]) -> list[Any]:
    if document["type"] == "FeatureCollection":
        features = document.get("features")
        return features if isinstance(features, list) else []
    return [document if document["type"] == "Feature" else {"geometry": document}]


def _points(geometry: dict[str, Any], path: Path, place: str) -> Iterator[dict[str, Any]]:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if not isinstance(coordinates, list):
        raise InputError(path, "has no list of coordinates", place)
    if kind == "MultiLineString" and len(coordinates) == 1 and isinstance(coordinates[0], list):
        coordinates = coordinates[0]  # how GIS programs save a single line
    elif kind != "LineString":
        raise InputError(path, f"is a {kind}, but a route must be one LineString", place)
    for number, position in enumerate(coordinates, start=1):
        if not isinstance(position, list) or len(position) < 2:
            raise InputError(path, "should be [longitude, latitude]", f"{place}, point {number}")
        yield {"lon": position[0], "lat": position[1]}

"""What the files of routes and of areas share."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_POINTS_IN_ALL_ROUTES, MAX_ROUTES_BYTES
from rendezvous_planner.formats.text import read_text
from rendezvous_planner.formats.unpack import check_file, first_bytes
from rendezvous_planner.formats.xml_stream import looks_like_xml
from rendezvous_planner.world.settings.mission import MAX_ROUTE_POINTS

KML_TUPLE = re.compile(r"[^\s,]+(?:\s*,\s*[^\s,]+)*")

_EPSG = re.compile(r"EPSG\D*(?:[\d.]+:)?(\d+)", re.I)


def map_text(path: Path) -> str:
    check_file(path, max_bytes=MAX_ROUTES_BYTES)
    if first_bytes(path).startswith(b"PK\3\4"):
        raise InputError(path, "is a KMZ or zip archive; unpack it, and name the KML inside")
    text = read_text(path, max_bytes=MAX_ROUTES_BYTES)
    if looks_like_xml(text):
        return text
    # JSON is Unicode, and guessing at a code page would garble the names in it.
    return read_text(path, max_bytes=MAX_ROUTES_BYTES, encoding="utf-8")


def json_object(text: str, path: Path, formats: str = "GeoJSON, KML and plans") -> dict[str, Any]:
    # Counted first, since parsing takes twenty times the text's memory.
    if text.count("[") + text.count("{") > MAX_POINTS_IN_ALL_ROUTES:
        limits = f"{MAX_ROUTE_POINTS:,} points in a route, or {MAX_POINTS_IN_ALL_ROUTES:,} in all"
        raise InputError(path, f"has more than the limit of {limits}")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(
            path, f"not valid JSON: {error.msg}; what is read here is {formats}", place
        ) from None
    except (RecursionError, ValueError):
        raise InputError(path, "nested too deeply, or holds an absurdly long number") from None
    return document if isinstance(document, dict) else {}


def refuse_projected(document: dict[str, Any], coordinates: Any, path: Path) -> None:
    """GeoJSON is in degrees, but GIS programs save a layer in whatever system it has."""
    while isinstance(coordinates, list) and coordinates and isinstance(coordinates[0], list):
        coordinates = coordinates[0]
    first = coordinates[:2] if isinstance(coordinates, list) else []
    if any(isinstance(each, int | float) and abs(each) > 360 for each in first):
        code = _EPSG.search(str(document.get("crs"))[:500])
        system = f"EPSG:{code[1]}" if code else "metres, or some other unit than degrees"
        raise InputError(path, f"is in {system}; export it in WGS 84 (EPSG:4326)")

"""Routes from a file: one for each line in it."""

from __future__ import annotations

import logging
from difflib import get_close_matches
from functools import lru_cache
from itertools import count, pairwise, permutations
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.documents import map_text
from rendezvous_planner.formats.mission.geojson import geojson_lines
from rendezvous_planner.formats.mission.lines import Line, end_to_end, meets
from rendezvous_planner.formats.mission.route_xml import xml_lines
from rendezvous_planner.formats.mission.validation import dotted, first_complaint
from rendezvous_planner.formats.xml_stream import looks_like_xml
from rendezvous_planner.world.settings.mission import MAX_ROUTE_POINTS, MAX_ROUTES, RouteSettings

_log = logging.getLogger(__name__)

_PROPERTIES = ("name", "weight", "speed_limit_mps", "covered")
_SYNONYMS = {"probability": "weight", "prior": "weight", "maxspeed": "speed_limit_mps"}


def read_routes(path: Path) -> tuple[RouteSettings, ...]:
    notes: list[str] = []
    lines = _lines(path, notes)
    if not lines:
        raise InputError(path, "holds no LineString, <rte> or <trk>, so there is no route")
    for line in lines:
        line.properties = _understood(line.properties, notes)
    lines = _joined(lines, notes)
    if len(lines) > MAX_ROUTES:
        raise InputError(path, f"holds more than {MAX_ROUTES} routes")
    _name_apart(lines)
    routes = tuple(_validated(line, path) for line in lines)
    open_lines = [line for line in lines if not meets(line.positions, line.positions)]
    for earlier, later in permutations(open_lines, 2):
        if meets(earlier.positions, later.positions):
            names = later.properties["name"], earlier.properties["name"]
            notes.append("{!r} starts where {!r} ends, but each is a whole route".format(*names))
            break
    for note in dict.fromkeys(notes):
        _log.warning("%s: %s", path, note)
    return routes


def _lines(path: Path, notes: list[str]) -> list[Line]:
    text = map_text(path)
    return xml_lines(text, path, notes) if looks_like_xml(text) else geojson_lines(text, path)


def _understood(given: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The properties of a route, in any case. What looks like one, but is not, gets a note."""
    # Sorted, so that `name` wins over `Name`.
    filled = {
        key.strip().lower(): given[key] for key in sorted(given) if given[key] not in (None, "")
    }
    if _is_cost(filled):
        notes.append("`weight` is a router's cost, and is not taken for how likely a route is")
        del filled["weight"]
    # As a way that was exported from OpenStreetMap has them: `yes`, `arcade` and so on.
    if roofs := [filled[key] for key in ("covered", "tunnel") if isinstance(filled.get(key), str)]:
        filled["covered"] = any(each.lower() not in ("no", "false", "0") for each in roofs)
    for key in filled:
        if (meant := _meant(key)) and meant not in filled:
            notes.append(f"the property {key!r} is not read; did you mean {meant!r}?")
    return {key: filled[key] for key in _PROPERTIES if key in filled}


def _is_cost(properties: dict[str, Any]) -> bool:
    """A router's weight is of the size of the route's time: OSRM's in s, GraphHopper's in ms."""
    weight, duration_s, time_ms = (
        value if isinstance(value := properties.get(key), int | float) else 0
        for key in ("weight", "duration", "time")
    )
    is_timelike = 2 * weight >= duration_s > 2 or 2000 * weight >= time_ms > 10_000
    return bool(weight) and ("weight_name" in properties or is_timelike)


@lru_cache(maxsize=256)
def _meant(key: str) -> str | None:
    near = get_close_matches(key[:40], _PROPERTIES[1:], n=1, cutoff=0.75)
    return near[0] if near and key not in ("height", "weight_name") else _SYNONYMS.get(key)


def _joined(lines: list[Line], notes: list[str]) -> list[Line]:
    """Pieces laid end to end, with nothing to tell them apart, are one route."""
    is_chain = all(
        meets(a.positions, b.positions) and a.properties == b.properties for a, b in pairwise(lines)
    )
    if len(lines) == 1 or not is_chain or meets(lines[-1].positions, lines[0].positions):
        return lines
    notes.append(f"{len(lines)} lines that lie end to end are joined into one route")
    positions = end_to_end([line.positions for line in lines])
    return [Line(f"{lines[0].place} and on", lines[0].properties, positions)]


def _name_apart(lines: list[Line]) -> None:
    """An editor gives each new line the same name."""
    names = [line.properties.setdefault("name", f"route_{n}") for n, line in enumerate(lines, 1)]
    for index, name in enumerate(names):
        if name in names[:index]:
            free = next(f"{name} {n}" for n in count(2) if f"{name} {n}" not in names)
            names[index] = lines[index].properties["name"] = free


def _validated(line: Line, path: Path) -> RouteSettings:
    # Counted first, since validation keeps a complaint for each bad entry.
    for key, values in {"points": line.positions, **line.properties}.items():
        if isinstance(values, list) and len(values) > MAX_ROUTE_POINTS:
            cause = f"has more than the limit of {MAX_ROUTE_POINTS:,} {key}"
            raise InputError(path, cause, line.place)
    for number, position in enumerate(line.positions, start=1):
        if not isinstance(position, list) or len(position) < 2:
            place = f"{line.place}, point {number}"
            raise InputError(path, "should be [longitude, latitude]", place)
    points = [{"lon": position[0], "lat": position[1]} for position in line.positions]
    try:
        return RouteSettings.model_validate({**line.properties, "points": points})
    except ValidationError as error:
        location, cause = first_complaint(error, RouteSettings)
        if location[-1] == "lat":
            cause += "; GeoJSON and KML give the longitude first, so the two may be swapped"
        raise InputError(path, cause, f"{line.place}, {dotted(location)}") from None

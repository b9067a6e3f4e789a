"""`routes`: likely routes from an OpenStreetMap file."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

from rendezvous_planner.errors import InputError
from rendezvous_planner.world.settings.base import LatLon


def run(
    map_file: Annotated[
        Path, typer.Argument(metavar="MAP", help="An .osm, .pbf, .gz or .bz2 file.")
    ],
    start: Annotated[str, typer.Option("--from", metavar="LAT,LON", help="Where the car starts.")],
    end: Annotated[str, typer.Option("--to", metavar="LAT,LON", help="Where it is going.")],
    count: Annotated[int, typer.Option(min=1, max=20, help="The most routes to give.")] = 3,
) -> None:
    """Print a driver's likely routes, as GeoJSON for a mission."""
    from rendezvous_planner.roads.routes import likely_routes

    print(json.dumps(likely_routes(map_file, _point("--from", start), _point("--to", end), count)))


def _point(option: str, text: str) -> LatLon:
    from rendezvous_planner.formats.tracks.angles import angles

    parts = text.strip(" ()[]").split(",")
    if len(parts) == 2:
        lat, lon = float(angles(parts[:1], "NS")[0]), float(angles(parts[1:], "EW")[0])
        if abs(lat) <= 90 and abs(lon) <= 180:
            return LatLon(lat=lat, lon=lon)
        if abs(lat) <= 180 and abs(lon) <= 90:
            cause = f"has latitude and longitude swapped; write {lon},{lat}"
            raise InputError(f"{option} {text}", cause)
    raise InputError(f"{option} {text}", "should be LAT,LON in degrees, such as 39.29,-76.61")

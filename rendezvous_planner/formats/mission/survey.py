"""Turns a mission's fence and zones, written in it or read from files, into its airspace."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, Polygon

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.area_file import Outline, read_areas
from rendezvous_planner.formats.mission.layout import MAX_RANGE_M, Layout, MisplacedError
from rendezvous_planner.formats.mission.validation import dotted
from rendezvous_planner.formats.mission.yaml_document import Location
from rendezvous_planner.world.airspace import Airspace, Zone, polygons
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.areas import MAX_AREAS, AreaSettings
from rendezvous_planner.world.settings.base import LatLon
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array
from rendezvous_planner.world.ways import MAX_CORNERS, Ways

_log = logging.getLogger(__name__)

_SURVEYED_M = 3000.0  # round the routes and sites; a file may hold a whole country
_CIRCLE_ERROR_M = 3.0
_STRAIGHT_DEG = 0.005  # a longer edge is straight in degrees, and so curved in metres
_METRES_A_DEGREE = 111_000.0


class Survey:
    def __init__(
        self,
        settings: MissionSettings,
        layout: Layout,
        routes: Sequence[Route],
        beside: Callable[[str, str], Path],
    ) -> None:
        """`beside` finds a file from the setting that names it."""
        self._settings, self._layout, self._routes = settings, layout, routes
        self._sites = layout.sites()
        self._start_m = self._sites[0][1]
        every_m = np.vstack([*(each.points_m for each in routes), *(m for _, m in self._sites)])
        self._surveyed = _box_round(every_m, _SURVEYED_M)
        self._fences: list[Geometry] = []  # the aircraft stays inside all of them
        self._zones: list[Zone] = []
        self._rally_points: list[tuple[str, Array]] = []
        files: dict[Path, str] = {}
        for key in ("fence", "keep_out"):
            if isinstance(given := getattr(settings, key), str):
                path = beside(key, given)
                files[path] = "both" if path in files else key
            elif given:
                self._add(key == "fence", [*self._written(given, [key])])
        for path, key in files.items():
            self._read(path, key)

    def result(self) -> tuple[Ways, Array, Array, Array]:
        """The ways through the airspace, the start, the landing site and the abort sites."""
        if len(self._zones) > MAX_AREAS:
            raise MisplacedError(["keep_out"], f"has over {MAX_AREAS:,} zones near the routes")
        fence = shapely.intersection_all(self._fences) if self._fences else None
        margin_m = self._settings.planner.zone_margin_m
        airspace = Airspace(
            fence, self._zones, _roofs(self._routes), self._surveyed, self._start_m, margin_m
        )
        for location, site_m in self._sites:
            if fault := _why_no_site(airspace, site_m):
                raise MisplacedError(location, fault)
        ways = Ways(airspace)
        if not ways.are_straight and (count := ways.corners_m.shape[1]) > MAX_CORNERS:
            raise MisplacedError(
                ["keep_out" if self._zones else "fence"],
                f"has {count:,} corners to go round, and the limit is {MAX_CORNERS:,}; draw a "
                "fence round the routes, or raise planner.zone_margin_m",
            )
        ways.work_out()
        start_m, landing_m, *abort_m = (site_m for _, site_m in self._sites)
        for name, site_m in self._rally_points:
            if fault := _why_no_site(airspace, site_m):
                _log.warning("%s %s, and is not used", name, fault)
            else:
                abort_m.append(site_m)
        return ways, start_m, landing_m, np.array(abort_m)

    def _add(self, keeps_in: bool, areas: Sequence[tuple[str, Geometry]]) -> None:
        if keeps_in:
            self._fences.append(shapely.union_all([shape for _, shape in areas]))
        else:
            parts = ((name, part) for name, shape in areas for part in polygons(shape))
            self._zones += [Zone(*each) for each in parts]

    def _written(self, given: Any, location: Location) -> Iterator[tuple[str, Geometry]]:
        if isinstance(given, tuple) and not _is_point(given[0]):
            for index, each in enumerate(given):
                yield from self._written(each, [*location, index])
            return
        area = given if isinstance(given, AreaSettings) else AreaSettings(points=given)
        metres, keeps_in = self._layout.metres, location[0] == "fence"
        try:
            if area.centre is not None and area.radius_m:
                outer_m = _circle_m(metres([area.centre], location)[0], area.radius_m, keeps_in)
            else:
                outer_m = metres(area.points or (), location)
            shape = _polygon([outer_m, *(metres(each, location) for each in area.holes)])
        except ValueError as error:
            raise MisplacedError(location, str(error)) from None
        yield area.name or dotted(location), shape

    def _read(self, path: Path, key: str) -> None:
        found, unmarked = read_areas(path), []
        for each in found.outlines:
            keeps_in = key == "fence" if each.keeps_in is None else each.keeps_in
            if each.keeps_in is None and key == "both":
                raise MisplacedError(["keep_out"], "names the same areas as `fence` does")
            try:
                area = each.name or f"{path.name}, {each.place}", self._in_metres(each, keeps_in)
            except ValueError as error:
                raise InputError(path, str(error), each.place) from None
            if each.keeps_in is None:
                unmarked.append(area)
            else:  # in a plan each keep-in zone binds, as it does in PX4
                self._add(keeps_in, [area])
        if unmarked:
            self._add(key == "fence", unmarked)
        if unmarked and all(shape.is_empty for _, shape in unmarked):
            self._none_is_near(path, found.outlines)
        if key != "keep_out" and not (unmarked or any(each.keeps_in for each in found.outlines)):
            _log.warning("%s: has no keep-in zone, so there is no fence", path)
        for each in found.rally_points:
            (lon_deg, lat_deg), frame = each.rings[0][0], self._layout.frame
            if frame.range_m(lat_deg, lon_deg) > MAX_RANGE_M:
                raise InputError(path, "is far from the mission's origin", each.place)
            self._rally_points.append((f"{path}: {each.place}", frame.to_local(lat_deg, lon_deg)))

    def _none_is_near(self, path: Path, outlines: Sequence[Outline]) -> None:
        swapped_m = (self._layout.frame.range_m(*each.rings[0].T).min() for each in outlines)
        if (
            min(swapped_m)
            < MAX_RANGE_M
            < self._layout.frame.range_m(*outlines[0].rings[0][0, ::-1])
        ):
            raise InputError(path, "has latitude and longitude swapped: the longitude comes first")
        _log.warning("%s: nothing in it is within %.0f km of a route", path, _SURVEYED_M / 1000)

    def _in_metres(self, outline: Outline, keeps_in: bool) -> Geometry:
        """Only what is near the mission is checked and kept."""
        frame = self._layout.frame
        if outline.radius_m:
            centre_m = self._start_m
            if outline.rings:
                lon_deg, lat_deg = outline.rings[0][0]
                if frame.range_m(lat_deg, lon_deg) > outline.radius_m + 2 * MAX_RANGE_M:
                    return Polygon()
                centre_m = frame.to_local(lat_deg, lon_deg)
            shape = Polygon(_circle_m(centre_m, outline.radius_m, keeps_in))
        else:
            rings_deg = [self._unwrapped(each) for each in outline.rings]
            if not _box_round(rings_deg[0], 1e-9).intersects(self._surveyed_deg):
                return Polygon()
            near = _polygon(rings_deg).intersection(self._surveyed_deg).segmentize(_STRAIGHT_DEG)
            shape = shapely.transform(near, lambda deg: frame.to_local(deg[:, 1], deg[:, 0]))
        return shapely.make_valid(shape.simplify(0.1)).intersection(self._surveyed)

    @cached_property
    def _surveyed_deg(self) -> Polygon:
        corners_m = shapely.get_coordinates(self._surveyed.segmentize(_SURVEYED_M))
        lat_deg, lon_deg = self._layout.frame.to_geodetic(corners_m)
        corners_deg = self._unwrapped(np.column_stack((lon_deg, lat_deg)))
        return _box_round(corners_deg, _SURVEYED_M / _METRES_A_DEGREE)

    def _unwrapped(self, ring_deg: Array) -> Array:
        """With longitudes that do not jump at 180°, and are on the origin's side of it."""
        lon_deg = np.unwrap(ring_deg[:, 0], period=360)
        lon_deg -= 360 * round((lon_deg.mean() - self._layout.frame.lon_deg) / 360)
        return np.column_stack((lon_deg, ring_deg[:, 1]))


def _is_point(value: Any) -> bool:
    return isinstance(value, LatLon) or (isinstance(value, tuple) and isinstance(value[0], float))


def _box_round(points: Array, room: float) -> Polygon:
    return shapely.box(*points.min(axis=0) - room, *points.max(axis=0) + room)


def _polygon(rings: Sequence[Array]) -> Polygon:
    if any(len(np.unique(ring, axis=0)) < 3 for ring in rings):
        raise ValueError("needs at least three different corners")
    shape = Polygon(rings[0], rings[1:])
    if not shape.convex_hull.area:
        raise ValueError("has all its corners in one line")
    if not shape.is_valid:
        fault, _, where = shapely.is_valid_reason(shape).rstrip("]").partition("[")
        near = ", ".join(f"{float(each):.7g}" for each in where.split()[:2])
        cause = "crosses itself" if "ntersection" in fault else f"is no area ({fault.lower()})"
        raise ValueError(f"{cause} near [{near}]")
    return shape


def _circle_m(centre_m: Array, radius_m: float, keeps_in: bool) -> Array:
    """Corners that err on the safe side: inside a fence, and round a zone."""
    count = min(
        max(math.ceil(math.pi / math.acos(radius_m / (radius_m + _CIRCLE_ERROR_M))), 12), 96
    )
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    reach_m = radius_m if keeps_in else radius_m / math.cos(math.pi / count)
    return centre_m + reach_m * np.column_stack((np.cos(angles), np.sin(angles)))


def _roofs(routes: Sequence[Route]) -> Geometry:
    segments_m = [np.stack((r.points_m[:-1], r.points_m[1:]), axis=1)[r.covered] for r in routes]
    return shapely.line_merge(
        shapely.MultiLineString(list(np.unique(np.vstack(segments_m), axis=0)))
    )


def _why_no_site(airspace: Airspace, site_m: Array) -> str:
    point = shapely.Point(site_m)
    if airspace.fence is not None and not airspace.fence.contains(point):
        return "is not inside the fence"
    if zone := next((each for each in airspace.zones if each.shape.intersects(point)), None):
        return f"is inside the zone '{zone.name}'"
    if airspace.roomy is not None and not airspace.clearance_m(site_m) > airspace.margin_m / 2:
        return (
            "is cut off from uas.start, or is nearer to a zone or the fence than half of "
            "planner.zone_margin_m"
        )
    return "" if airspace.clearance_m(site_m) > 0 else "is cut off from uas.start"

"""Puts a mission's points into its frame, and checks that they make sense together."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.formats.mission.yaml_document import Location
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.base import LatLon, Point
from rendezvous_planner.world.settings.mission import MissionSettings, RouteSettings
from rendezvous_planner.world.vectors import Array, lengths

MAX_RANGE_M = 100_000.0  # within this, a plane is true to about one part in ten thousand
MAX_ROUTE_M = 1_000_000.0

_SAME_POINT_M = 0.01
_NEAR_DEG = 0.5


class MisplacedError(Exception):
    def __init__(self, location: Location, cause: str) -> None:
        super().__init__(location, cause)
        self.location = location
        self.cause = cause


class Layout:
    def __init__(self, settings: MissionSettings) -> None:
        self._settings = settings
        self.frame = LocalFrame(settings.origin.lat, settings.origin.lon)

    def routes(self, declared: Sequence[RouteSettings]) -> tuple[Route, ...]:
        names = [route.name for route in declared]
        for index, name in enumerate(names):
            if any(unicodedata.category(each) in ("Cc", "Cs") for each in name):
                raise MisplacedError(["routes", index, "name"], f"{name!r} has a control character")
            if name in names[:index]:
                raise MisplacedError(["routes", index, "name"], f"two routes are named '{name}'")
        return tuple(self._route(each, ["routes", index]) for index, each in enumerate(declared))

    def sites(self) -> list[tuple[Location, Array]]:
        """The start, the landing site and the abort sites, each with the setting that gives it."""
        sites = self._settings.sites
        given: list[tuple[Location, Point]] = [
            (["uas", "start"], self._settings.uas.start),
            (["sites", "landing"], sites.landing),
        ]
        for index, site in enumerate(sites.abort or [sites.landing]):
            given.append((["sites", "abort", index], site))
        return [(location, self.metres([point], location)[0]) for location, point in given]

    def _route(self, declared: RouteSettings, location: Location) -> Route:
        points_m = self.metres(declared.points, [*location, "points"])
        steps_m = lengths(np.diff(points_m, axis=0))
        moves = steps_m > _SAME_POINT_M

        def by_segment(key: str) -> NDArray[Any]:
            values = np.array(getattr(declared, key))
            if values.ndim and len(values) != len(steps_m):
                cause = f"has {len(values)} entries for {len(steps_m)} segments"
                raise MisplacedError([*location, key], cause)
            return np.broadcast_to(values, steps_m.shape)[moves]

        limits_mps, covered = by_segment("speed_limit_mps"), by_segment("covered")
        if not moves.any():
            raise MisplacedError([*location, "points"], "needs at least two different points")
        if steps_m.sum() > MAX_ROUTE_M:
            raise MisplacedError(location, f"is longer than {MAX_ROUTE_M / 1000:,.0f} km")
        points_m = points_m[np.append(True, moves)]
        return Route(declared.name, points_m, limits_mps, declared.weight, covered)

    def metres(self, points: Sequence[Point], location: Location) -> Array:
        in_degrees = np.array([isinstance(point, LatLon) for point in points])
        pairs = np.array([(p.lat, p.lon) if isinstance(p, LatLon) else p for p in points])
        if not in_degrees.any() and self._look_like_degrees(pairs):
            cause = "looks like degrees, but a pair is [east, north] in metres; write {lat, lon}"
            raise MisplacedError(location, cause)
        lat_deg, lon_deg = pairs[in_degrees].T
        range_m = lengths(pairs)
        range_m[in_degrees] = self.frame.range_m(lat_deg, lon_deg)
        if range_m.max() > MAX_RANGE_M:
            cause = (
                f"lies {range_m.max() / 1000:,.0f} km from the origin "
                f"(the limit is {MAX_RANGE_M / 1000:.0f} km)"
            )
            if in_degrees.any() and self.frame.range_m(lon_deg, lat_deg).min() <= MAX_RANGE_M:
                cause += "; latitude and longitude are swapped here or in `origin`"
            raise MisplacedError(location, cause)
        pairs[in_degrees] = self.frame.to_local(lat_deg, lon_deg)
        return pairs

    def _look_like_degrees(self, pairs: Array) -> bool:
        """Near the origin's own numbers, in either order, and finer than metres are written."""
        origin_deg = np.array([self._settings.origin.lat, self._settings.origin.lon])
        if np.abs(origin_deg).max() < 2 * _NEAR_DEG or (pairs == pairs.round(1)).all():
            return False
        return any(np.abs(each - origin_deg).max() < _NEAR_DEG for each in (pairs, pairs[:, ::-1]))

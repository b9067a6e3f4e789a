"""Where the aircraft may be: inside the fence, outside every zone, and not over a covered road."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, Point, Polygon

from rendezvous_planner.world.vectors import Array, dots, lengths, split

_ROOF_HALF_WIDTH_M = 5.0
_IN_LINE_M = 0.01  # corners given in degrees are never exactly in line
_SMOOTHING_SHARE = 0.2  # of the margin: detail finer than this is not steered round


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    shape: Polygon


@dataclass(frozen=True, eq=False)
class Hull:
    """A convex area: the points x with `outward @ x <= offset_m`, one row for each edge."""

    outward: Array
    offset_m: Array

    @classmethod
    def around(cls, shape: Geometry) -> Hull:
        (corners_m,) = rings_m(shape.convex_hull.simplify(_IN_LINE_M))
        outward = split(np.diff(corners_m, axis=0))[1][:, ::-1] * (1, -1)
        return cls(outward, dots(outward, corners_m[:-1]))

    def clearance_m(self, position_m: Array) -> float:
        return float((self.offset_m - self.outward @ position_m).min())


class Airspace:
    def __init__(
        self,
        fence: Geometry | None,
        zones: Sequence[Zone],
        roofs: Geometry,
        surveyed: Polygon,
        start_m: Array,
        margin_m: float,
    ) -> None:
        """Zones are known only in `surveyed`, so with any of them the aircraft stays in that."""
        self.fence, self.zones, self.margin_m = fence, tuple(zones), margin_m
        self._roofs = roofs.buffer(_ROOF_HALF_WIDTH_M, cap_style="flat")
        limit = fence
        if zones:
            limit = surveyed if fence is None else fence.intersection(surveyed)
            limit = limit.difference(shapely.union_all([zone.shape for zone in zones]))
        # None when the aircraft may be anywhere.
        self.region: Polygon | None = None if limit is None else _part_at(limit, start_m)
        # Where ways run: the margin away from every wall. None when every way is straight.
        self.roomy: Polygon | None = None
        if self.region is not None and not _is_convex(self.region):
            smoothing_m = _SMOOTHING_SHARE * margin_m
            inner = self.region.buffer(-margin_m - smoothing_m, join_style="mitre", mitre_limit=2)
            self.roomy = _part_at(_part_at(inner, start_m).simplify(smoothing_m), start_m)
            # A gap too narrow for a way is a wall too, or a chase could lead into a trap.
            reach = self.roomy.buffer(margin_m + 2 * smoothing_m, quad_segs=2)
            self.region = _part_at(reach.intersection(self.region), start_m)

    @cached_property
    def hull(self) -> Hull | None:
        return None if self.fence is None else Hull.around(self.fence)

    @cached_property
    def _walls(self) -> tuple[Array, Array]:
        """Each one's first corner, and the step to its second. The region is on their left."""
        corners_m = rings_m(shapely.remove_repeated_points(self.region))
        return (
            np.vstack([each[:-1] for each in corners_m]),
            np.vstack([np.diff(each, axis=0) for each in corners_m]),
        )

    @cached_property
    def _wall_lines(self) -> Array:
        starts_m, steps_m = self._walls
        return shapely.linestrings(np.stack((starts_m, starts_m + steps_m), axis=1))

    def clearance_m(self, position_m: Array) -> Array:
        """The distance inside the nearest wall, of one position or many; negative outside."""
        if self.region is None:
            return np.full(position_m.shape[:-1], np.inf)
        return _depth_m(self.region, position_m)

    def meeting_room_m(self, position_m: Array) -> Array:
        """The same, with covered roads as walls too."""
        room_m = self.clearance_m(position_m)
        if self._roofs.is_empty:
            return room_m
        return np.minimum(room_m, -_depth_m(self._roofs, position_m))

    def is_covered(self, position_m: Array) -> bool:
        """Whether any of these positions is on a road in a tunnel or under a roof."""
        return not self._roofs.is_empty and bool(
            np.any(shapely.intersects_xy(self._roofs, *position_m.T))
        )

    def is_clear(self, *corners_m: Array) -> bool:
        """Whether straight legs through these points meet no zone, and no corner of the fence."""
        return self.roomy is None or self.region.covers(shapely.linestrings(corners_m))  # type: ignore[union-attr]

    def crossed(self, starts_m: Array, end_m: Array) -> Iterator[tuple[str, NDArray[np.bool_]]]:
        """The fence and each zone that a straight leg from any of these starts would cross."""
        legs = shapely.linestrings(np.stack(np.broadcast_arrays(starts_m, end_m), axis=1))
        crosses = [(f"the zone '{z.name}'", shapely.intersects(z.shape, legs)) for z in self.zones]
        if self.fence is not None:
            crosses.append(("the fence", ~shapely.covers(self.fence, legs)))
        return (each for each in crosses if each[1].any())

    def walls_near(
        self, position_m: Array, reaches_m: Sequence[Array], within_m: float
    ) -> tuple[Array, Array]:
        """Unit vectors into the walls that a move by any mix of `reaches_m` would come near.

        And the distance to each. From outside the region, only the nearest wall, at a negative one.
        """
        starts_m, steps_m = self._walls
        offsets_m = starts_m - position_m
        shares = np.minimum(np.maximum(-dots(offsets_m, steps_m) / dots(steps_m, steps_m), 0), 1)
        distance_m, towards = split(offsets_m + shares[:, None] * steps_m)
        if not shapely.contains_xy(self.region, *position_m):
            nearest = [int(distance_m.argmin())]
            return -towards[nearest], -distance_m[nearest]
        near = np.flatnonzero(distance_m < lengths(np.array(reaches_m)).max() + within_m)
        if len(near):
            swept = shapely.linestrings(position_m + np.array((0 * position_m, *reaches_m)))
            near = near[shapely.distance(swept.convex_hull, self._wall_lines[near]) < within_m]
        return towards[near], distance_m[near]


def polygons(shape: Geometry) -> list[Polygon]:
    return [each for each in shapely.get_parts(shape) if isinstance(each, Polygon) and each.area]


def rings_m(shape: Geometry | None) -> list[Array]:
    """Each closed, with the area on its left: a polygon's outline, and then its holes."""
    oriented = [shapely.geometry.polygon.orient(each) for each in polygons(shape)]
    return [shapely.get_coordinates(ring) for each in oriented for ring in shapely.get_rings(each)]


def _part_at(shape: Geometry, position_m: Array) -> Polygon:
    """Of an area in several parts, the one that holds the position, or is nearest to it."""
    part = min(polygons(shape), key=Point(position_m).distance, default=Polygon())
    shapely.prepare(part)
    return part


def _is_convex(shape: Polygon) -> bool:
    return shape.is_empty or shape.buffer(_IN_LINE_M).covers(shape.convex_hull)


def _depth_m(shape: Geometry, position_m: Array) -> Array:
    if shape.is_empty:
        return np.full(position_m.shape[:-1], -np.inf)
    distance_m = shapely.distance(shape.boundary, shapely.points(position_m))
    is_inside = shapely.contains_xy(shape, position_m[..., 0], position_m[..., 1])
    return np.where(is_inside, distance_m, -distance_m)

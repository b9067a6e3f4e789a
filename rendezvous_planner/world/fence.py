"""A convex keep-in fence. Convex, so a straight leg between two points inside stays inside."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rendezvous_planner.world.vectors import Array, dots, lengths

_STRAIGHT_RAD = 1e-4  # corners given in degrees are never exactly in line


@dataclass(frozen=True, eq=False)
class Fence:
    """The points x with `outward @ x <= offset_m`, one row for each edge."""

    corners_m: Array
    outward: Array
    offset_m: Array

    @classmethod
    def around(cls, corners_m: Array) -> Fence:
        """From corners in either order. Raises ValueError unless they are convex."""
        edges_m = np.roll(corners_m, -1, axis=0) - corners_m
        distinct = np.flatnonzero(lengths(edges_m) > 1e-6)
        if len(distinct) < 3:
            raise ValueError("a fence needs at least three different corners")
        corners_m = corners_m[distinct]
        along = edges_m[distinct] / lengths(edges_m[distinct])[:, None]
        rightward = np.stack((along[:, 1], -along[:, 0]), axis=-1)
        before = np.roll(along, 1, axis=0)
        turns_rad = np.arctan2(dots(rightward, before), dots(along, before))
        sense = 1.0 if turns_rad.sum() > 0 else -1.0
        dents = (sense * turns_rad < -_STRAIGHT_RAD) | (np.abs(turns_rad) > np.pi - _STRAIGHT_RAD)
        if dents.any():
            raise ValueError(
                f"the fence is not convex at corner {distinct[dents][0] + 1} (counting from 1); "
                "only convex fences are supported"
            )
        if abs(turns_rad.sum()) > 3 * np.pi:
            raise ValueError("the fence crosses itself; only convex fences are supported")
        return cls(corners_m, sense * rightward, dots(sense * rightward, corners_m))

    def clearance_m(self, position_m: Array) -> Array:
        """The distance inside the nearest edge; negative outside."""
        edges = zip(self.offset_m, self.outward, strict=True)
        return np.min([offset_m - dots(position_m, outward) for offset_m, outward in edges], axis=0)

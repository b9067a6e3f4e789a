"""A road that the driver may take: a polyline, measured in metres from its first point."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rendezvous_planner.world.vectors import Array, dots, lengths


@dataclass(frozen=True, eq=False)
class Route:
    name: str
    points_m: Array  # (n, 2), n >= 2, no two in a row the same
    speed_limits_mps: Array  # one for each of the n - 1 segments
    weight: float = 1.0  # how likely it is, relative to the other routes
    # For each segment, whether it is in a tunnel or under a roof. By default none is.
    covered: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, dtype=bool))

    def __post_init__(self) -> None:
        if not len(self.covered):
            object.__setattr__(self, "covered", np.zeros(len(self.points_m) - 1, dtype=bool))

    @cached_property
    def corners_m(self) -> Array:
        """The progress at each point."""
        return np.concatenate(([0.0], np.cumsum(lengths(np.diff(self.points_m, axis=0)))))

    @cached_property
    def directions(self) -> Array:
        """A unit vector along each segment."""
        return np.diff(self.points_m, axis=0) / np.diff(self.corners_m)[:, None]

    @property
    def length_m(self) -> float:
        return float(self.corners_m[-1])

    def point_at(self, progress_m: ArrayLike) -> Array:
        """Positions at any shape of progress. Past either end, that end."""
        progress = np.asarray(progress_m, dtype=float)
        point_m = np.empty((*progress.shape, 2))
        point_m[..., 0] = np.interp(progress, self.corners_m, self.points_m[:, 0])
        point_m[..., 1] = np.interp(progress, self.corners_m, self.points_m[:, 1])
        return point_m

    def segment_at(self, progress_m: ArrayLike) -> NDArray[np.intp]:
        return self.corners_m[1:-1].searchsorted(np.asarray(progress_m), side="right")

    def direction_at(self, progress_m: ArrayLike) -> Array:
        return self.directions[self.segment_at(progress_m)]

    def project(
        self, position_m: Array, from_m: float = 0.0, to_m: float = np.inf
    ) -> tuple[Array, Array]:
        """Progress of, and distance to, the nearest point of the stretch `from_m` to `to_m`.

        Takes one position or many. The stretch keeps a route that loops from matching twice.
        """
        first, last = self.segment_at((from_m, to_m))
        starts_m, ends_m = self.corners_m[first : last + 1], self.corners_m[first + 1 : last + 2]
        directions = self.directions[first : last + 1]
        offset_m = position_m[..., None, :] - self.points_m[first : last + 1]
        wanted_m = np.minimum(np.maximum(starts_m + dots(offset_m, directions), from_m), to_m)
        progress_m = np.minimum(np.maximum(wanted_m, starts_m), ends_m)
        distance_m = lengths(offset_m - (progress_m - starts_m)[..., None] * directions)
        nearest = distance_m.argmin(axis=-1)[..., None]
        return np.take_along_axis(progress_m, nearest, -1)[..., 0], distance_m.min(axis=-1)

"""Zones to fly among."""

import numpy as np
import shapely

from rendezvous_planner.errors import InputError

# Open towards the base, so that an aircraft that flies straight for the street is trapped in it.
CUP = [
    [-150, 40],
    [-130, 40],
    [-130, 120],
    [130, 120],
    [130, 40],
    [150, 40],
    [150, 140],
    [-150, 140],
]


def random_zone(rng, low_m, high_m):
    """A circle, a thin wall, a cup or a star, turned any way."""
    centre_m, size_m = rng.uniform(low_m, high_m), rng.uniform(25, 140)
    kind = rng.integers(4)
    if kind == 0:
        return {"centre": centre_m.tolist(), "radius_m": size_m / 1.5}
    if kind == 1:
        corners = np.array([-1.5 - 0.02j, 1.5 - 0.02j, 1.5 + 0.02j, -1.5 + 0.02j])
    elif kind == 2:
        corners = (np.array(CUP) @ (1, 1j) - 90j) / 150
    else:
        corners = rng.uniform(0.2, 1, 9) * np.exp(2j * np.pi * np.arange(9) / 9)
    corners_m = corners * size_m * np.exp(2j * np.pi * rng.random())
    return (np.column_stack((corners_m.real, corners_m.imag)) + centre_m).tolist()


def among_zones(load, rng, count, low_m, high_m):
    """`load` makes a mission of zones. They are drawn again until they leave its sites usable."""
    while True:
        try:
            return load([random_zone(rng, low_m, high_m) for _ in range(count)])
        except InputError as error:
            if not ("zone" in error.cause or "cut off" in error.cause):
                raise


def least_gap_m(mission, path_m):
    """To the zones as they were given, between the points too; 0 if the path touches one."""
    zones = shapely.union_all([zone.shape for zone in mission.airspace.zones])
    return shapely.distance(zones, shapely.linestrings(np.vstack((path_m, path_m[-1:]))))

"""Puts a route's two ends on the roads."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.roads.network import Indices, Network
from rendezvous_planner.world.settings.base import LatLon
from rendezvous_planner.world.vectors import Array, dots, lengths

_METRES_PER_DEGREE = 111_200.0
_MAX_DISTANCE_M = 300.0
# The nearest road may be a stub that the extract cuts off, so others about as near are kept too.
_ABOUT_AS_NEAR_M = 60.0
_MAX_ROADS = 8
_AT_A_NODE_M = 0.5
_ALL = slice(None)


@dataclass(frozen=True)
class Stop:
    node: int
    distance_m: float  # from the point that was asked for


def snap(network: Network, point: LatLon, option: str, source: Path) -> tuple[Network, list[Stop]]:
    """The network with a node on each road near the point, and those nodes, nearest first."""
    distance_m, _ = _project(network, point.lat, point.lon)
    if distance_m.min() > _MAX_DISTANCE_M:
        raise InputError(source, _why_off_the_map(network, point, option, distance_m.min()))
    near = np.flatnonzero(distance_m <= distance_m.min() + _ABOUT_AS_NEAR_M)
    roads = dict.fromkeys(network.road[near[np.argsort(distance_m[near], kind="stable")]].tolist())
    stops = []
    for road in list(roads)[:_MAX_ROADS]:
        segments = np.flatnonzero(network.road == road)
        distance_m, share = _project(network, point.lat, point.lon, segments)
        best = int(distance_m.argmin())
        network, node = _node_at(network, int(segments[best]), float(share[best]))
        stops.append(Stop(node, float(distance_m[best])))
    return network, stops


def _node_at(network: Network, segment: int, share: float) -> tuple[Network, int]:
    if min(share, 1 - share) * network.length_m[segment] < _AT_A_NODE_M:
        return network, int((network.tail if share < 0.5 else network.head)[segment])
    return network.with_node_on(segment, share)


def _project(
    network: Network, lat_deg: float, lon_deg: float, segments: Indices | slice = _ALL
) -> tuple[Array, Array]:
    """The distance to each segment, and the share of its length at which it is nearest."""
    scale = _METRES_PER_DEGREE * np.array((1.0, np.cos(np.radians(lat_deg))))
    start_m, end_m = (
        (network.lat_lon_deg[nodes[segments]] - (lat_deg, lon_deg)) * scale
        for nodes in (network.tail, network.head)
    )
    along_m = end_m - start_m
    share = np.clip(-dots(start_m, along_m) / np.maximum(dots(along_m, along_m), 1e-12), 0, 1)
    return lengths(start_m + share[:, None] * along_m), share


def _why_off_the_map(network: Network, point: LatLon, option: str, distance_m: float) -> str:
    given = f"{option} {point.lat},{point.lon}"
    (south, west), (north, east) = network.lat_lon_deg.min(axis=0), network.lat_lon_deg.max(axis=0)
    if south - 0.01 <= point.lon <= north + 0.01 and west - 0.01 <= point.lat <= east + 0.01:
        return f"{given} has latitude and longitude swapped; write {point.lon},{point.lat}"
    distance = f"{distance_m:,.0f} m" if distance_m < 50_000 else "far"
    return (
        f"{given} is {distance} from the nearest road, and may be {_MAX_DISTANCE_M:g} m at most;"
        f" the map's roads span latitudes {south:.4f} to {north:.4f},"
        f" and longitudes {west:.4f} to {east:.4f}"
    )

"""Likely routes between two points of a map, as the GeoJSON that a mission takes."""

from __future__ import annotations

import logging
from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from rendezvous_planner.errors import InputError
from rendezvous_planner.roads.alternatives import Tree, Way, distinct_ways, grow_tree, nodes_of
from rendezvous_planner.roads.network import Network
from rendezvous_planner.roads.osm import read_network
from rendezvous_planner.roads.snapping import Stop, snap
from rendezvous_planner.roads.turns import segment_costs_s, turn_graph
from rendezvous_planner.world.settings.base import LatLon

_log = logging.getLogger(__name__)

_CREDIT = "© OpenStreetMap contributors, ODbL 1.0, https://www.openstreetmap.org/copyright"
_SLOWER_BY_THIS_HALVES_WEIGHT = 0.15
_NOTABLY_FAR_M = 30.0


def likely_routes(path: Path, start: LatLon, end: LatLon, count: int) -> dict[str, Any]:
    """A FeatureCollection of up to `count` routes, the likeliest first."""
    network = read_network(path)
    network, starts = snap(network, start, "--from", path)
    network, ends = snap(network, end, "--to", path)
    network, graph = turn_graph(network, path)
    ways = distinct_ways(network, *_connect(network, graph, starts, ends, path), count)
    if len(ways) < count:
        _log.warning(
            "%s: only %d distinct route(s) are likely between these points", path, len(ways)
        )
    slower = np.array([way.cost_s / ways[0].cost_s - 1 for way in ways])
    weights = 0.5 ** (slower / _SLOWER_BY_THIS_HALVES_WEIGHT)
    features = [
        _feature(network, *described)
        for described in zip(ways, _names(network, ways), weights / weights.sum(), strict=True)
    ]
    return {"type": "FeatureCollection", "attribution": _CREDIT, "features": features}


def _connect(
    network: Network, graph: csr_matrix, starts: list[Stop], ends: list[Stop], path: Path
) -> tuple[Tree, Tree]:
    """The trees from and to the nearest pair of stops that a car can drive between."""
    if starts[0].node == ends[0].node:
        raise InputError(path, "--from and --to are the same place on the road")
    costs_s = segment_costs_s(network)
    trees: dict[int, Tree] = {}
    pairs = sorted(product(starts, ends), key=lambda pair: pair[0].distance_m + pair[1].distance_m)
    for start, end in pairs:
        if start.node not in trees:
            trees[start.node] = grow_tree(
                graph, np.flatnonzero(network.tail == start.node), costs_s
            )
        arriving = np.flatnonzero(network.head == end.node)
        if _apart(network, start, end) and np.isfinite(trees[start.node].cost_s[arriving]).any():
            _tell_if_moved(path, "--from", start, starts[0])
            _tell_if_moved(path, "--to", end, ends[0])
            return trees[start.node], grow_tree(graph.T.tocsr(), arriving, costs_s)
    raise InputError(
        path,
        "no route leads from --from to --to: one-way streets, private roads or the edge of the map"
        " part them. Move a point, or use a larger extract",
    )


def _apart(network: Network, start: Stop, end: Stop) -> bool:
    return bool(np.ptp(network.lat_lon_deg[[start.node, end.node]], axis=0).max() > 1e-6)


def _tell_if_moved(path: Path, option: str, stop: Stop, nearest: Stop) -> None:
    if stop.distance_m > min(_NOTABLY_FAR_M, nearest.distance_m + 1):
        _log.warning("%s: the road used for %s is %.0f m from it", path, option, stop.distance_m)


def _names(network: Network, ways: list[Way]) -> list[str]:
    """Each is named after the street that most sets it apart from the others."""
    users = np.bincount(np.concatenate([way.segments for way in ways]))
    names: list[str] = []
    for number, way in enumerate(ways, start=1):
        streets: dict[str, float] = defaultdict(float)
        for segment in way.segments:
            if street := network.roads[network.road[segment]].name:
                streets[f"via {street[:60]}"] += network.length_m[segment] / users[segment] ** 3
        unused = (name for name in sorted(streets, key=lambda s: -streets[s]) if name not in names)
        names.append(next(unused, f"route {number}"))
    return names


def _feature(network: Network, way: Way, name: str, weight: float) -> dict[str, Any]:
    lon_lat_deg = network.lat_lon_deg[nodes_of(network, way), ::-1].round(7)
    moves = np.diff(lon_lat_deg, axis=0).any(axis=1)
    return {
        "type": "Feature",
        "properties": {
            "name": name,
            "weight": round(float(weight), 4),
            "length_m": round(float(network.length_m[way.segments].sum()), 1),
            "attribution": _CREDIT,
            "speed_limit_mps": network.limit_mps[way.segments][moves].round(2).tolist(),
            "covered": [network.roads[road].covered for road in network.road[way.segments][moves]],
        },
        "geometry": {
            "type": "LineString",
            "coordinates": lon_lat_deg[np.append(True, moves)].tolist(),
        },
    }

"""Finds the quickest route, and the others that a driver might reasonably take.

This is the plateau method. A plateau is a stretch that lies both on the tree of quickest ways from
the start and on the tree of quickest ways to the end. The route through a long plateau is the
quickest way along all of that stretch, so it has no detour that a driver would find silly.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from rendezvous_planner.roads.network import Indices, Network
from rendezvous_planner.roads.turns import segment_costs_s
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import Array

_MAX_COST_RATIO = 2.0  # to the quickest route's
_MAX_LENGTH_RATIO = 1.6
_MAX_DETOURS = (1.5, 2.5)  # the second applies only if the first leaves too few routes
_MIN_PLATEAU_SHARE = 0.15  # of the cost of the part that leaves the quickest route
_MIN_OWN_SHARE = 0.25  # of a route's length that lies apart from every other route
_APART_M = 30.0  # so that the other carriageway, or a service lane, is not another route
_MAX_CANDIDATES = 500


@dataclass(frozen=True, eq=False)
class Way:
    segments: Indices
    cost_s: float


@dataclass(frozen=True, eq=False)
class Tree:
    """The quickest ways between a node and the middle of every segment."""

    cost_s: Array
    parent: Indices  # negative at the root

    def to_root(self, segment: int) -> list[int]:
        segments = [segment]
        while (segment := int(self.parent[segment])) >= 0:
            segments.append(segment)
        return segments


def grow_tree(graph: csr_matrix, first_segments: Indices, costs_s: Array) -> Tree:
    """From one more vertex, which leads to the first segments at half their cost."""
    size = graph.shape[0]
    rooted = csr_matrix(
        (
            np.append(graph.data, costs_s[first_segments] / 2),
            np.append(graph.indices, first_segments),
            np.append(graph.indptr, graph.nnz + len(first_segments)),
        ),
        shape=(size + 1, size + 1),
    )
    cost_s, parent = dijkstra(rooted, indices=size, return_predecessors=True)
    return Tree(cost_s[:size], np.where(parent[:size] == size, -1, parent[:size]))


def distinct_ways(network: Network, outward: Tree, homeward: Tree, count: int) -> list[Way]:
    """The quickest first."""
    costs_s = segment_costs_s(network)
    total_s = outward.cost_s + homeward.cost_s
    best = _through(int(total_s.argmin()), outward, homeward)
    frame = LocalFrame(*network.lat_lon_deg[network.tail[best.segments[0]]])
    ways, covered_m = [best], _points_along(network, best, frame)
    plateaus = list(_plateaus(outward, homeward, costs_s, _MAX_COST_RATIO * best.cost_s))
    for max_detour, (segment, plateau_s) in product(_MAX_DETOURS, plateaus):
        if len(ways) == count:
            break
        way = _through(segment, outward, homeward)
        if _detour(network, way, best, plateau_s, costs_s) > max_detour:
            continue
        points_m = _points_along(network, way, frame)
        if np.mean(KDTree(covered_m).query(points_m)[0] > _APART_M) >= _MIN_OWN_SHARE:
            ways.append(way)
            covered_m = np.vstack((covered_m, points_m))
    return [best, *sorted(ways[1:], key=lambda way: way.cost_s)]


def nodes_of(network: Network, way: Way) -> Indices:
    return np.append(network.tail[way.segments[0]], network.head[way.segments])


def _through(segment: int, outward: Tree, homeward: Tree) -> Way:
    segments = outward.to_root(segment)[::-1] + homeward.to_root(segment)[1:]
    return Way(np.array(segments), float(outward.cost_s[segment] + homeward.cost_s[segment]))


def _plateaus(
    outward: Tree, homeward: Tree, costs_s: Array, max_cost_s: float
) -> Iterator[tuple[int, float]]:
    """The first segment and the cost of each of the longest plateaus, quickest route first."""
    total_s = outward.cost_s + homeward.cost_s
    in_reach = np.flatnonzero(total_s <= max_cost_s)
    first_of: dict[int, int] = {}
    plateau_s: dict[int, float] = {}
    for segment in in_reach[np.argsort(outward.cost_s[in_reach], kind="stable")].tolist():
        parent = int(outward.parent[segment])
        continues = parent in first_of and homeward.parent[parent] == segment
        first = first_of[segment] = first_of[parent] if continues else segment
        plateau_s[first] = plateau_s.get(first, 0.0) + costs_s[segment]
    longest = sorted(plateau_s, key=lambda first: -plateau_s[first])[:_MAX_CANDIDATES]
    return ((first, plateau_s[first]) for first in sorted(longest, key=lambda s: total_s[s]))


def _detour(network: Network, way: Way, best: Way, plateau_s: float, costs_s: Array) -> float:
    """How many times longer its own part is than the part it replaces; infinite if it is silly."""
    nodes, length_m = nodes_of(network, way), network.length_m
    own, skipped = (np.setdiff1d(a.segments, b.segments) for a, b in ((way, best), (best, way)))
    if (
        not length_m[skipped].any()
        or len(np.unique(nodes)) < len(nodes)
        or plateau_s < _MIN_PLATEAU_SHARE * costs_s[own].sum()
        or length_m[way.segments].sum() > _MAX_LENGTH_RATIO * length_m[best.segments].sum()
    ):
        return np.inf
    return max(float(size[own].sum() / size[skipped].sum()) for size in (costs_s, length_m))


def _points_along(network: Network, way: Way, frame: LocalFrame) -> Array:
    corners_m = frame.to_local(*network.lat_lon_deg[nodes_of(network, way)].T)
    route = Route("", corners_m, network.limit_mps[way.segments])
    return route.point_at(
        np.linspace(0, route.length_m, min(int(route.length_m / 10), 100_000) + 2)
    )

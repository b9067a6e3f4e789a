"""The graph that is searched: segments are its vertices, and permitted turns its edges."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_ROADS_AT_A_NODE
from rendezvous_planner.roads.banned_runs import without_banned_runs
from rendezvous_planner.roads.network import Indices, Network
from rendezvous_planner.world.vectors import Array

_RIGHT_ANGLE_S = 8.0
_SIGNAL_S = 6.0
_LEAST_S = 1e-6  # To SciPy, an edge that costs nothing is no edge.


def segment_costs_s(network: Network) -> Array:
    """The time that each segment seems to take."""
    reluctance = np.array([road.reluctance for road in network.roads])[network.road]
    driving_s = reluctance * network.length_m / network.limit_mps
    return driving_s + _SIGNAL_S * np.isin(network.head, network.signals) + _LEAST_S


def turn_graph(network: Network, source: Path) -> tuple[Network, csr_matrix]:
    """Some segments may be added. An edge costs the turn, and half of each segment."""
    before, after = _successions(network, source)
    is_u_turn = network.head[after] == network.tail[before]
    is_blocked = np.isin(network.head[before], network.barriers)
    allowed = ~(is_u_turn | is_blocked | _is_forbidden(network, before, after))
    network, before, after = without_banned_runs(network, before[allowed], after[allowed])

    north, east = (network.lat_lon_deg[network.head] - network.lat_lon_deg[network.tail]).T
    heading = np.arctan2(east * np.cos(np.radians(network.lat_lon_deg[network.tail, 0])), north)
    turn_s = _RIGHT_ANGLE_S * (1 - np.cos(heading[after] - heading[before]))
    cost_s = segment_costs_s(network)
    edges_s = turn_s + (cost_s[before] + cost_s[after]) / 2
    return network, csr_matrix((edges_s, (before, after)), shape=(len(cost_s), len(cost_s)))


def _successions(network: Network, source: Path) -> tuple[Indices, Indices]:
    """Every pair of segments of which the second starts where the first ends."""
    leaving = np.bincount(network.tail, minlength=len(network.lat_lon_deg))
    if leaving.max() > MAX_ROADS_AT_A_NODE:
        raise InputError(source, f"has a node with over the limit of {MAX_ROADS_AT_A_NODE} roads")
    counts = leaving[network.head]
    before = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(before)) - (np.cumsum(counts) - counts)[before]
    first_leaving = np.cumsum(leaving) - leaving
    after = np.argsort(network.tail, kind="stable")[first_leaving[network.head[before]] + place]
    return before, after


def _is_forbidden(network: Network, before: Indices, after: Indices) -> NDArray[np.bool_]:
    rules: dict[tuple[int, int, bool], set[int]] = defaultdict(set)
    for rule in network.turn_rules:
        if rule.via_node is not None:
            rules[rule.from_road, rule.via_node, rule.only].add(rule.to_road)
    forbidden = np.zeros(len(before), dtype=bool)
    nodes = network.head[before]
    for turn in np.flatnonzero(np.isin(nodes, [node for _, node, _ in rules])):
        road, onto = int(network.road[before[turn]]), int(network.road[after[turn]])
        only, never = (rules[road, int(nodes[turn]), kind] for kind in (True, False))
        # A ban from a road onto itself is on U-turns, and not on driving straight on.
        forbidden[turn] = (onto in never and onto != road) or (bool(only) and onto not in only)
    return forbidden

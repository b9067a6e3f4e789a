"""The roads of a map, as straight segments that each run one way."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.formats.geodesy import distances_m
from rendezvous_planner.roads.tags import Road
from rendezvous_planner.world.vectors import Array

Indices = NDArray[np.int64]


@dataclass(frozen=True)
class TurnRule:
    """From one road, at a node or along other roads: either `only` onto another, or never."""

    from_road: int
    via_node: int | None
    via_roads: frozenset[int]
    to_road: int
    only: bool


@dataclass(frozen=True, eq=False)
class Network:
    lat_lon_deg: Array  # (nodes, 2)
    tail: Indices  # each segment's first node,
    head: Indices  # its last node,
    road: Indices  # its index in `roads`,
    limit_mps: Array  # and its speed limit
    roads: tuple[Road, ...]
    signals: Indices  # nodes with traffic lights
    barriers: Indices  # nodes that no car can pass
    turn_rules: tuple[TurnRule, ...]

    @cached_property
    def length_m(self) -> Array:
        return distances_m(*self.lat_lon_deg[self.tail].T, *self.lat_lon_deg[self.head].T)

    def with_copies(self, segments: list[int]) -> Network:
        """With these segments added again at the end."""
        order = np.append(np.arange(len(self.tail)), np.array(segments, dtype=np.int64))
        tail, head, road = self.tail[order], self.head[order], self.road[order]
        return replace(self, tail=tail, head=head, road=road, limit_mps=self.limit_mps[order])

    def with_node_on(self, segment: int, share: float) -> tuple[Network, int]:
        """Cuts a segment, and any that joins the same nodes, at a share of its length."""
        tail, head = int(self.tail[segment]), int(self.head[segment])
        node = len(self.lat_lon_deg)
        start, end = self.lat_lon_deg[[tail, head]]
        cut = np.isin(self.tail, (tail, head)) & np.isin(self.head, (tail, head))
        network = replace(
            self,
            lat_lon_deg=np.vstack((self.lat_lon_deg, start + share * (end - start))),
            tail=np.append(self.tail, np.full(cut.sum(), node)),
            head=np.append(np.where(cut, node, self.head), self.head[cut]),
            road=np.append(self.road, self.road[cut]),
            limit_mps=np.append(self.limit_mps, self.limit_mps[cut]),
        )
        return network, node

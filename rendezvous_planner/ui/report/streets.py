"""The streets round a mission, from its OpenStreetMap extract."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from typing import Any

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.ui.report.packing import packed
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import lengths

_MOST_SEGMENTS = 20_000
_MARGIN_M = 1500.0
_MAIN_ROAD = 1.2  # a road that drivers are more reluctant to take is a side street


def streets(mission: Mission) -> dict[str, Any]:
    """Lines in metres, under `main` and `side`. A bad map costs the streets, never the page."""
    if mission.map_path is None:
        return {"main": [], "side": []}
    from rendezvous_planner.roads.osm import read_network

    try:
        network = read_network(mission.map_path)
    except InputError as error:
        logging.getLogger(__name__).warning("no streets are drawn: %s", error)
        return {"main": [], "side": []}
    nodes_m = mission.frame.to_local(*network.lat_lon_deg.T)
    ends = np.stack((network.tail, network.head), axis=-1)
    once = np.sort(np.unique(np.sort(ends, axis=-1), axis=0, return_index=True)[1])
    ends, roads = ends[once], network.road[once]

    places_m = np.vstack([mission.start_m, *(route.points_m for route in mission.routes)])
    outside_m = lengths(nodes_m - np.clip(nodes_m, places_m.min(axis=0), places_m.max(axis=0)))
    is_near = outside_m[ends].min(axis=-1) < _MARGIN_M
    nearest = np.argsort(lengths(nodes_m - mission.start_m)[ends].min(axis=-1))
    kept = np.sort(nearest[is_near[nearest]][:_MOST_SEGMENTS])
    if not len(kept):
        logging.getLogger(__name__).warning("%s has no street near the mission", mission.map_path)

    is_main = np.array([road.reluctance < _MAIN_ROAD for road in network.roads])[roads[kept]]
    return {
        kind: [packed(nodes_m[line]) for line in _joined(ends[chosen].tolist())]
        for kind, chosen in (("main", kept[is_main]), ("side", kept[~is_main]))
    }


def _joined(segments: Iterable[list[int]]) -> list[list[int]]:
    """Those that follow on from each other become one line, which halves the page."""
    lines: list[list[int]] = []
    for tail, head in segments:
        if lines and lines[-1][-1] == tail:
            lines[-1].append(head)
        else:
            lines.append([tail, head])
    return lines

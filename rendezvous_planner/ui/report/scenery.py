"""What stands still on the map: streets, routes, sites, the airspace and the wind."""

from __future__ import annotations

from typing import Any

import numpy as np

from rendezvous_planner.ui.report.packing import packed, spread
from rendezvous_planner.ui.report.streets import streets
from rendezvous_planner.world.airspace import rings_m
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.vectors import lengths

_MOST_POINTS = 30_000  # of all routes together
_DRAWN_TO_M = 0.5
_FEWEST_POINTS = 16  # that a route is thinned to


def scenery(mission: Mission) -> dict[str, Any]:
    most = max(_MOST_POINTS // len(mission.routes), _FEWEST_POINTS)
    return {
        "streets": streets(mission),
        "routes": [_outline(route, most) for route in mission.routes],
        "others": mission.settings.driver.others,
        "start_m": packed(mission.start_m),
        "landing_site_m": packed(mission.landing_site_m),
        "abort_sites_m": packed(mission.abort_sites_m),
        "fence_m": _rings(mission.airspace.fence),
        "zones": [
            {"name": zone.name, "rings_m": _rings(zone.shape)} for zone in mission.airspace.zones
        ],
        "wind_mps": packed(mission.settings.wind_mps, 2),
        "wind_doubt_mps": packed(mission.settings.wind_doubt_mps),
    }


def _rings(shape: Any) -> list[Any]:
    return [packed(ring_m) for ring_m in rings_m(shape and shape.simplify(_DRAWN_TO_M))]


def _outline(route: Route, most: int) -> dict[str, Any]:
    """Keeps the sharpest corners, and evenly spread points for the gentle bends."""
    turns = lengths(np.diff(route.directions, axis=0))
    sharpest = 1 + np.argsort(-turns)[: most // 2]
    kept = np.union1d(sharpest, spread(len(route.points_m), most // 2))
    return {
        "name": route.name,
        "points_m": packed(route.points_m[kept]),
        "progress_m": packed(route.corners_m[kept]),
    }

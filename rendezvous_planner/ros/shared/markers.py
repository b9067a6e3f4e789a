"""The picture for RViz: routes, sites and airspace, the forecast, the plan and both vehicles."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from rendezvous_planner.autonomy.driver.values import Condition, Forecast
from rendezvous_planner.autonomy.values import Plan, UasState
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, header
from rendezvous_planner.formats.messages.standard import point, pose
from rendezvous_planner.ros.shared.factory import interface, make
from rendezvous_planner.world.airspace import rings_m
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, vector

_MARKER = "visualization_msgs/msg/Marker"
_MOST_ROUTE_POINTS = 2000  # over all routes: drawing must not hold up the flight
_BAND_AHEAD_S = 20.0  # the forecast's horizon that is shown while no rendezvous is planned

_Colour = tuple[float, float, float]
_GREY, _BLUE, _ORANGE = (0.6, 0.6, 0.6), (0.2, 0.5, 0.9), (0.9, 0.6, 0.0)
_GREEN, _RED = (0.0, 0.7, 0.45), (0.85, 0.3, 0.1)


class Markers:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._height_m = mission.settings.autopilot.height_m

    def draw(self, uas: UasState | None, forecast: Forecast | None, plan: Plan | None) -> Message:
        """A MarkerArray that replaces the one before."""
        markers = [make(_MARKER, action=interface(_MARKER).DELETEALL), *self._map]
        if uas:
            markers.append(_dots("uas", uas.position_m[None], _BLUE, 10, self._height_m))
        if forecast and forecast.car.condition is not Condition.UNSEEN:
            markers.append(_dots("car", forecast.car.position_m[None], _ORANGE, 10))
            markers.extend(self._bands(forecast, plan))
        if plan and len(plan.rendezvous.waypoints_m):
            markers.extend(self._branches(plan))
        for number, marker in enumerate(markers):
            marker.id = number
        return make(topics.MARKERS.type_name, markers=markers)

    @cached_property
    def _map(self) -> list[Message]:
        mission = self._mission
        most = max(_MOST_ROUTE_POINTS // len(mission.routes), 2)
        markers = [_line("routes", _thin(each.points_m, most), _GREY, 4) for each in mission.routes]
        markers.append(_dots("sites", mission.abort_sites_m, _RED, 12))
        markers.append(_dots("sites", mission.landing_site_m[None], _GREEN, 14))
        airspace = mission.airspace
        markers += [_line("fence", ring_m, _RED, 2) for ring_m in rings_m(airspace.fence)]
        for zone in airspace.zones:
            markers += [_line("keep_out", ring_m, _RED, 4) for ring_m in rings_m(zone.shape)]
        return markers

    def _bands(self, forecast: Forecast, plan: Plan | None) -> Iterator[Message]:
        """The central 90% on each route at the rendezvous, as solid as the route is likely."""
        ahead_s = _BAND_AHEAD_S
        if plan and len(plan.rendezvous.times_s):
            ahead_s = plan.rendezvous.times_s[-2] - forecast.issued_s
        for each in forecast.routes:
            near_m, far_m = (
                np.interp(ahead_s, forecast.horizons_s, each.quantile_m(level))
                for level in (0.05, 0.95)
            )
            band_m = self._mission.route(each.route).point_at(np.linspace(near_m, far_m, 16))
            marker = _line("forecast", band_m, _ORANGE, 14, height_m=0.5)
            marker.color.a = 0.2 + 0.8 * each.probability
            yield marker

    def _branches(self, plan: Plan) -> Iterator[Message]:
        yield _line("plan", plan.abort.waypoints_m, _RED, 2, self._height_m)
        yield _line("plan", plan.rendezvous.waypoints_m, _GREEN, 3, self._height_m)
        yield _dots("plan", plan.rendezvous.waypoints_m[1:-1], _GREEN, 8, self._height_m)


def _thin(points_m: Array, most: int) -> Array:
    return points_m[np.linspace(0, len(points_m) - 1, min(most, len(points_m))).round().astype(int)]


def _line(group: str, at_m: Array, colour: _Colour, size_m: float, height_m: float = 0) -> Message:
    marker = _dots(group, at_m, colour, size_m, height_m)
    marker.type = marker.LINE_STRIP
    return marker


def _dots(group: str, at_m: Array, colour: _Colour, size_m: float, height_m: float = 0) -> Message:
    red, green, blue = colour
    return make(
        _MARKER,
        header=header(make, 0.0),  # RViz takes the stamp 0 to mean "now"
        ns=group,
        type=interface(_MARKER).SPHERE_LIST,
        pose=pose(make, vector()),
        scale=make("geometry_msgs/msg/Vector3", **dict.fromkeys("xyz", float(size_m))),
        color=make("std_msgs/msg/ColorRGBA", r=red, g=green, b=blue, a=1.0),
        points=[point(make, each_m, height_m) for each_m in at_m],
    )

"""The preflight answer: which sites and routes are in reach, and with what margin."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rendezvous_planner.autonomy import review
from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.costs.homing import Homing
from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.driver.values import LEVEL_SHARES, LEVELS, Fix, Forecast
from rendezvous_planner.autonomy.supervisor.risk import RiskModel
from rendezvous_planner.autonomy.supervisor.wind import once_measured
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, as_complex, vector
from rendezvous_planner.world.wind import Wind

_FIRST_FIXES_S = np.linspace(0.0, 1.0, 6)
_WAITS_S = np.arange(0.0, 600.0, 10.0)


@dataclass(frozen=True)
class SiteReach:
    name: str
    distance_m: float
    margin_j: float  # above the reserve, flying there from the start with the parcel
    safe_margin_j: float  # above the floor, in the worst wind and at the worst power


@dataclass(frozen=True)
class RouteReach:
    """For a car that is at the route's first point at the start, in usual traffic."""

    name: str
    length_m: float
    margin_j: float  # in the median future; minus infinity if the car cannot be caught in it
    risk_j: float
    chance: float  # of a handover with a margin of at least -κ

    @property
    def is_likely(self) -> bool:
        return self.chance >= 0.5


@dataclass(frozen=True)
class Preflight:
    abort_sites: list[SiteReach]
    landing_site: SiteReach
    routes: list[RouteReach]
    earlier_drives: int
    waiting_helps: bool  # no delivery is likely, but one would be with `when_best`
    floor_j: float
    assumptions: list[str]
    contradictions: list[str]
    crossings: list[str]

    @property
    def is_safe(self) -> bool:
        return any(site.safe_margin_j >= 0 for site in self.abort_sites)


def preflight(mission: Mission, traffic: Traffic) -> Preflight:
    aborts = enumerate(mission.abort_sites_m, start=1)
    indices = range(len(mission.routes))
    routes = [_route_reach(mission, traffic, index) for index in indices]
    waiting_helps = False
    if mission.settings.uas.launch == "now" and not any(route.is_likely for route in routes):
        waiting = mission.changed("uas", launch="when_best")
        waiting_helps = any(_route_reach(waiting, traffic, index).is_likely for index in indices)
    return Preflight(
        [_site_reach(mission, f"abort {number}", site_m) for number, site_m in aborts],
        _site_reach(mission, "landing", mission.landing_site_m),
        routes,
        len(mission.earlier_drives) - traffic.drives_unused,
        waiting_helps,
        Floor.of(mission.settings).energy_j,
        list(review.assumptions(mission)),
        list(review.contradictions(mission.settings)),
        list(review.crossings(mission)),
    )


def _site_reach(mission: Mission, name: str, site_m: Array) -> SiteReach:
    uas = mission.settings.uas
    energy = EnergyState(uas.energy_j - uas.takeoff.energy_j, 1.0, 1 + uas.power.uncertainty)
    at_start = UasState(0.0, mission.start_m, vector())
    way = Homing(mission, loaded=True).best_way(at_start, energy, site_m[None])
    distance_m = mission.ways.between(as_complex(mission.start_m), as_complex(site_m)).length_m
    return SiteReach(name, float(distance_m), way.margin_j, way.safe_margin_j)


def _route_reach(mission: Mission, traffic: Traffic, index: int) -> RouteReach:
    route, uas = mission.routes[index], mission.settings.uas
    model = RiskModel(mission, once_measured(Wind.stated(mission.settings)))
    forecast = _forecast_from_start(mission, traffic, index)
    at_start, energy = UasState(0.0, mission.start_m, vector()), EnergyState(uas.energy_j)
    waits_s = _WAITS_S if uas.launch == "when_best" else _WAITS_S[:1]
    each_wait_j = model.margins_after_waits_j(forecast.time_s, forecast, at_start, energy, waits_s)
    margins_j = np.max(list(each_wait_j), axis=0).reshape(-1, len(LEVELS))
    if not len(margins_j):  # the car is at the end as soon as it is seen
        margins_j = np.full((1, len(LEVELS)), -np.inf)
    ordered = np.argsort(margins_j[0])
    median = ordered[np.searchsorted(np.cumsum(LEVEL_SHARES[ordered]), 0.5)]
    risks_j, chances = model.risks_and_chances(margins_j)
    return RouteReach(
        route.name,
        route.length_m,
        float(margins_j[0, median]),
        float(risks_j[0]),
        float(chances[0]),
    )


def _forecast_from_start(mission: Mission, traffic: Traffic, index: int) -> Forecast:
    route, model = mission.routes[index], DriverModel(mission, traffic)
    progress_m = traffic.usual_progress_m(index, 0.0, 0.0, _FIRST_FIXES_S)
    velocity_mps = route.direction_at(0.0) * progress_m[-1] / _FIRST_FIXES_S[-1]
    places_deg = mission.frame.to_geodetic(route.point_at(progress_m))
    for time_s, lat_deg, lon_deg in np.transpose((_FIRST_FIXES_S, *places_deg)).tolist():
        model.observe(Fix(time_s, lat_deg, lon_deg, velocity_mps))
    forecast = model.forecast(float(_FIRST_FIXES_S[-1]))
    return replace(forecast, routes=tuple(r for r in forecast.routes if r.route == route.name))

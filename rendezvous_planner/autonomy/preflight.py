"""The preflight answer: which sites and routes are in reach, and with what margin."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.autonomy import review
from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.costs.futures import Futures
from rendezvous_planner.autonomy.costs.homing import Homing
from rendezvous_planner.autonomy.costs.meetings import Pricing
from rendezvous_planner.autonomy.costs.rehearsal import Aim, Rehearsal
from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import Traffic
from rendezvous_planner.autonomy.driver.values import LEVEL_SHARES, Fix
from rendezvous_planner.autonomy.sampler.hedge import Hedge
from rendezvous_planner.autonomy.supervisor.release_chance import ReleaseChance
from rendezvous_planner.autonomy.supervisor.risk import (
    Option,
    chance_before_deciding,
    lost_margin_j,
    weigh,
)
from rendezvous_planner.autonomy.supervisor.wind import once_measured
from rendezvous_planner.autonomy.values import EnergyState, UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator
from rendezvous_planner.world.vectors import Array, as_complex, length, vector
from rendezvous_planner.world.wind import Wind

_FIRST_FIXES_S = np.linspace(0.0, 1.0, 6)
_ALIKE_M = 20.0
_HEDGE_ROUNDS = 3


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
    chance: float  # over the routes, by how often each is taken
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
    routes = _route_reaches(mission, traffic)
    chance = float(np.average([route.chance for route in routes], weights=traffic.priors))
    waiting_helps = False
    if mission.settings.uas.launch == "now" and not any(route.is_likely for route in routes):
        waiting = mission.changed("uas", launch="when_best")
        waiting_helps = any(route.is_likely for route in _route_reaches(waiting, traffic))
    return Preflight(
        [_site_reach(mission, f"abort {number}", site_m) for number, site_m in aborts],
        _site_reach(mission, "landing", mission.landing_site_m),
        routes,
        chance_before_deciding(chance, mission.settings),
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


def _route_reaches(mission: Mission, traffic: Traffic) -> list[RouteReach]:
    """Routes that begin alike are weighed together: the aircraft cannot tell which is meant."""
    reaches: dict[str, RouteReach] = {}
    for index, route in enumerate(mission.routes):
        if route.name not in reaches:
            for each in _from_start_of(mission, traffic, index):
                is_alike = (
                    length(mission.route(each.name).points_m[0] - route.points_m[0]) < _ALIKE_M
                )
                if is_alike:
                    reaches.setdefault(each.name, each)
    lost = -math.inf, -lost_margin_j(mission.settings), 0.0  # at its end as soon as it is seen
    return [reaches.get(r.name) or RouteReach(r.name, r.length_m, *lost) for r in mission.routes]


def _from_start_of(mission: Mission, traffic: Traffic, index: int) -> Iterator[RouteReach]:
    settings, model = mission.settings, _model_at_start(mission, traffic, index)
    now_s, uas = float(_FIRST_FIXES_S[-1]), UasState(0.0, mission.start_m, vector())
    forecast, car = model.forecast(now_s), model.estimate(now_s)
    if not (forecast.routes and car):
        return
    sure_speed_mps = ReleaseChance(settings).sure_speed_mps(uas, car, 0.0)
    pricing = Pricing(mission, once_measured(Wind.stated(settings)), sure_speed_mps)
    may_wait = settings.uas.launch == "when_best"
    wait_s = settings.supervisor.max_wait_s if may_wait else 0.0
    futures = Futures(pricing, now_s, forecast, uas, EnergyState(settings.uas.energy_j), wait_s)
    prices = futures.prices_if_timed() if may_wait else futures.prices(0.0)
    aim = None if may_wait else _best_aim(Rehearsal(futures, prices))
    risks = weigh(Option(futures, prices, aim)).risk.routes
    for risk, margins_j in zip(risks, futures.foreseen_margins_j(prices), strict=True):
        ordered = np.argsort(margins_j)
        median_j = float(margins_j[ordered[LEVEL_SHARES[ordered].cumsum().searchsorted(0.5)]])
        length_m = mission.route(risk.route).length_m
        yield RouteReach(risk.route, length_m, median_j, risk.risk_j, risk.chance)


def _best_aim(rehearsal: Rehearsal) -> Aim | None:
    if not rehearsal.has_hope:
        return None
    hedge = Hedge(generator(0, Stream.SAMPLER))
    first = Aim(rehearsal.first_meetings_m(1)[0], rehearsal.futures.settings.uas.max_speed_mps)
    for _ in range(_HEDGE_ROUNDS):
        hedge.update(rehearsal, first)
    return hedge.aim or first


def _model_at_start(mission: Mission, traffic: Traffic, index: int) -> DriverModel:
    route, model = mission.routes[index], DriverModel(mission, traffic)
    progress_m = traffic.usual_progress_m(index, 0.0, 0.0, _FIRST_FIXES_S)
    velocity_mps = route.direction_at(0.0) * progress_m[-1] / _FIRST_FIXES_S[-1]
    places_deg = mission.frame.to_geodetic(route.point_at(progress_m))
    for time_s, lat_deg, lon_deg in np.transpose((_FIRST_FIXES_S, *places_deg)).tolist():
        model.observe(Fix(time_s, lat_deg, lon_deg, velocity_mps))
    return model

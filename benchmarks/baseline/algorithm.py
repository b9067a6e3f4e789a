"""One pass of the paper's Algorithm 1: regress, sample, rank, update, solve."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor

from benchmarks.baseline.control import PrintedSolver
from benchmarks.baseline.forecast import fit, integrate
from rendezvous_planner.autonomy.driver.integral import timed_speed_mps
from rendezvous_planner.autonomy.loop import Inputs
from rendezvous_planner.autonomy.planner.control_problem import Limits, Problem
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, length, lengths


@dataclass(frozen=True, eq=False)
class Reading:
    """What the paper takes as given. Working it out from a fix is not charged to the baseline."""

    time_s: float
    progress_m: float
    speed_mps: float
    uas_m: Array
    energy_j: float

    @classmethod
    def of(cls, mission: Mission, inputs: Inputs) -> Reading:
        """Only while the routes still share the road."""
        (fix,) = inputs.fixes
        progress_m, _ = mission.routes[0].project(mission.frame.to_local(fix.lat_deg, fix.lon_deg))
        return cls(
            inputs.time_s,
            float(progress_m),
            length(fix.velocity_mps),
            inputs.uas.position_m,
            inputs.battery.energy_j,
        )


@dataclass(frozen=True, eq=False)
class Decision:
    process: GaussianProcessRegressor
    best_j: Array  # the energy of each route's best sample
    target_route: str
    setpoint_mps: Array | None  # None when IPOPT found no solution


class Baseline:
    def __init__(self, mission: Mission, rng: np.random.Generator) -> None:
        self._mission, self._rng = mission, rng
        self._history, self._settings = mission.timed_history, mission.settings.sampler
        self._limits = Limits.of(mission)
        self._solver = PrintedSolver(self._limits, warm=True)
        self._historical_mps: list[float] = []
        self._deviation_mps: list[float] = []
        self._mean_s = np.full(len(mission.routes), self._settings.first_guess_s)
        self._variance_s2 = np.full(len(mission.routes), self._settings.first_spread_s**2)

    def cycle(self, now: Reading) -> Decision:
        settings, routes = self._settings, self._mission.routes
        self._historical_mps.append(float(timed_speed_mps(self._history, now.time_s)))
        self._deviation_mps.append(now.speed_mps - self._historical_mps[-1])
        process = fit(np.array(self._historical_mps), np.array(self._deviation_mps))

        drawn_s = self._rng.normal(
            self._mean_s, np.sqrt(self._variance_s2), (settings.samples, len(routes))
        ).T
        ahead_s = np.maximum(drawn_s - now.time_s, 1.0)
        position_m, energy_j = self.price(process, now, ahead_s)
        elites = np.argsort(energy_j, axis=1)[:, : settings.elites]
        elite_s = now.time_s + np.take_along_axis(ahead_s, elites, axis=1)
        self._mean_s = elite_s.mean(axis=1)
        self._variance_s2 = elite_s.var(axis=1) + settings.lambda_s2

        best_j = energy_j.min(axis=1)
        worst_route = int(best_j.argmax())
        best = worst_route, elites[worst_route, 0]
        setpoint_mps = self._steer(now, position_m[best], float(ahead_s[best]))
        return Decision(process, best_j, routes[worst_route].name, setpoint_mps)

    def price(
        self, process: GaussianProcessRegressor, now: Reading, ahead_s: Array
    ) -> tuple[Array, Array]:
        """The place and energy of meetings at these times, which have a row for each route."""
        driven_m, band_m = integrate(process, self._history, now.time_s, ahead_s)
        progress_m = now.progress_m + np.stack((driven_m, driven_m - band_m, driven_m + band_m), 1)
        points_m = np.array(
            [route.point_at(m) for route, m in zip(self._mission.routes, progress_m, strict=True)]
        )
        out_m = lengths(points_m - now.uas_m).max(axis=1)
        home_m = lengths(points_m - self._mission.landing_site_m).max(axis=1)
        loaded, empty = self._limits.loaded, self._limits.empty
        out_j = loaded.hover_w * ahead_s + loaded.drag * out_m**2 / ahead_s
        return points_m[:, 0], out_j + home_m * 2 * math.sqrt(empty.hover_w * empty.drag)

    def _steer(self, now: Reading, rendezvous_m: Array, rendezvous_s: float) -> Array | None:
        solution = self._solver.solve(
            Problem(
                start_m=now.uas_m,
                rendezvous_m=rendezvous_m,
                landing_site_m=self._mission.landing_site_m,
                abort_site_m=self._mission.abort_sites_m[0],
                rendezvous_s=rendezvous_s,
                approach_speed_mps=self._limits.loaded.max_speed_mps,
                rendezvous_budget_j=now.energy_j,
                abort_budget_j=now.energy_j,
            )
        )
        return (solution.pnr_m - now.uas_m) / solution.to_pnr_s if solution else None

"""The supervisor and the planner on a bench, where the test sets every input."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.forecasts import at_rest, steady_forecast
from support.missions import small

from rendezvous_planner.autonomy.planner.planner import Planner
from rendezvous_planner.autonomy.sampler.sampler import Sampler
from rendezvous_planner.autonomy.states import TRANSITIONS, Outcome, Phase, Reason
from rendezvous_planner.autonomy.supervisor.supervisor import Supervisor
from rendezvous_planner.autonomy.values import (
    AutopilotState,
    BatteryReading,
    Observation,
    Stage,
    Steering,
)

OVER_THE_CAR = (0.0, 200.0)


class Bench:
    """A parked car 200 m north of the start, and an aircraft that is wherever it is put."""

    def __init__(self, stage=Stage.CRUISING, **overrides):
        self.mission = small(**overrides)
        self.supervisor, self.planner = Supervisor(self.mission), Planner(self.mission)
        self.sampler = Sampler(self.mission, np.random.default_rng(0))
        self.time_s, self.plan, self.stage = 0.0, None, stage
        self.position_m, self.energy_j, self.changes = (0.0, 0.0), 100_000.0, {}
        self.run()

    def seen(self):
        time_s, uas = self.time_s, at_rest(self.position_m, self.time_s)
        forecast = steady_forecast(self.mission, 0.0, time_s, 400.0, self.mission.routes[:1])
        candidates = self.sampler.update(time_s, forecast, uas, self.plan)
        battery, autopilot = (
            BatteryReading(time_s, self.energy_j),
            AutopilotState(time_s, self.stage),
        )
        usual = Observation(time_s, uas, battery, autopilot, forecast, candidates, self.plan)
        return replace(usual, **self.changes)

    def run(self, seconds=0.5, **changes):
        self.changes = changes
        for _ in range(round(seconds * 2)):
            self.time_s += 0.5
            self.energy_j -= 0 if self.stage is Stage.ON_GROUND else 250
            seen = self.seen()
            self.status = self.supervisor.update(seen)
            uas = at_rest(self.position_m, self.time_s)
            self.plan = self.planner.update(self.time_s, seen.candidates, uas, self.status)
        return self.status

    def start(self):
        assert self.supervisor.start(self.seen()) == ""
        self.run()
        return self

    def commit(self):
        self.start().position_m = OVER_THE_CAR
        assert self.run(1.0).committed
        return self


def test_every_phase_can_end_on_the_ground_and_nothing_follows_that():
    assert all(Phase.LANDED in TRANSITIONS[phase] for phase in Phase if phase is not Phase.LANDED)
    assert not TRANSITIONS[Phase.LANDED]
    assert not TRANSITIONS[Phase.RETURN] & {Phase.OUTBOUND, Phase.APPROACH, Phase.HANDOVER}


def test_nothing_moves_without_a_start():
    bench = Bench()
    assert bench.run(5).phase is Phase.IDLE
    assert bench.plan.setpoint_mps.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"battery": None}, "no recent battery level"),
        ({"battery": BatteryReading(0.5, math.nan)}, "no recent battery level"),
        ({"battery": BatteryReading(-60.0, 9e4)}, "no recent battery level"),
        ({"uas": at_rest((math.nan, 0))}, "no recent odometry"),
        ({"plan": None, "forecast": None}, "no recent forecast, plan"),
        ({"autopilot": AutopilotState(0.5, Stage.ON_GROUND, "no home")}, "no home"),
    ],
)
def test_a_start_is_refused_with_what_is_missing(changes, refusal):
    bench = Bench()
    assert bench.supervisor.start(replace(bench.seen(), **changes)) == refusal
    assert bench.run().phase is Phase.IDLE


def test_an_abort_is_latched_and_no_start_follows_it():
    bench = Bench().start()
    assert bench.supervisor.abort(bench.seen()) == ""
    assert "one flight" in bench.supervisor.start(bench.seen())
    bench.position_m = OVER_THE_CAR
    status = bench.run(5)
    assert (status.phase, status.reason, status.release) == (Phase.RETURN, Reason.REQUESTED, False)


def test_an_abort_before_the_start_moves_nothing_and_forbids_the_start():
    bench = Bench()
    bench.supervisor.abort(bench.seen())
    assert bench.supervisor.start(bench.seen())
    assert (bench.run().outcome, bench.plan.steering) == (Outcome.ABORTED, Steering.HOLD)


@pytest.mark.parametrize("lost", ["forecast", "candidates", "uas"])
def test_a_lost_input_turns_the_aircraft_back(lost):
    bench = Bench().start()
    frozen = {lost: getattr(bench.seen(), lost)}
    assert bench.run(1.5, **frozen).phase is Phase.OUTBOUND
    assert bench.run(1.0, **frozen).reason is Reason.INPUT_LOST


@pytest.mark.parametrize(
    "unfit",
    [
        lambda seen: {"battery": replace(seen.battery, fault="the battery is marked dead")},
        lambda seen: {"uas": replace(seen.uas, position_std_m=1000.0)},
        lambda seen: {"uas": replace(seen.uas, height_m=0.0)},
    ],
    ids=["battery", "error", "height"],
)
def test_an_input_that_turns_unfit_releases_nothing_and_turns_the_aircraft_back(unfit):
    bench = Bench().commit()
    status = bench.run(**unfit(bench.seen()))
    assert (status.phase, status.reason, status.release) == (
        Phase.RETURN,
        Reason.INPUT_UNFIT,
        False,
    )
    assert status.advice


def test_an_idle_aircraft_in_the_air_flies_home_before_its_reserve_is_gone():
    bench = Bench(uas__power__correct_in_flight=False, wind_uncertainty_mps=0)
    bench.position_m = (0.0, 150.0)
    while bench.status.phase is Phase.IDLE and bench.energy_j > 0:
        bench.run(uas=replace(at_rest(bench.position_m, bench.time_s + 0.5), height_m=10.0))
    assert (bench.status.phase, bench.status.reason) == (Phase.RETURN, Reason.LOW_BATTERY)
    assert 18_000 < bench.energy_j < 25_000


def test_the_release_needs_the_whole_hold_without_a_break():
    bench = Bench().commit()
    assert not bench.run(2.0).release
    bench.position_m = (0.0, 190.0)
    bench.run()
    bench.position_m = OVER_THE_CAR
    assert not bench.run(3.0).release
    assert bench.run(0.5).release


def test_the_aircraft_is_empty_only_once_the_release_is_confirmed():
    bench = Bench().commit()
    assert bench.run(6).loaded
    status = bench.run(handover_confirmed=True)
    assert (status.loaded, status.outcome, status.release) == (False, Outcome.DELIVERED, False)
    assert status.site_m.tolist() == [0, 0]


@pytest.mark.parametrize("stuck_on", [False, True])
def test_a_release_that_is_never_truly_confirmed_ends_as_missed(stuck_on):
    status = Bench().commit().run(20, handover_confirmed=stuck_on)
    assert (status.loaded, status.outcome) == (True, Outcome.MISSED)
    assert status.reason is Reason.RELEASE_UNCONFIRMED


def test_a_late_confirmation_still_counts():
    bench = Bench().commit()
    assert bench.run(20).outcome is Outcome.MISSED
    assert bench.run(handover_confirmed=True).outcome is Outcome.DELIVERED


@pytest.mark.parametrize(("allow", "phase"), [(False, Phase.RETURN), (True, Phase.HANDOVER)])
def test_after_a_commit_only_allow_stranding_lets_the_last_site_go(allow, phase):
    bench = Bench(risk__allow_stranding=allow, uas__power__correct_in_flight=False).commit()
    bench.energy_j = 11_000.0
    assert bench.run().phase is phase


def test_a_site_that_slips_out_of_reach_is_given_up_for_a_nearer_one():
    bench = Bench(
        sites__landing=[0, -1500], wind_uncertainty_mps=0, uas__power__correct_in_flight=False
    ).commit()
    bench.run(4)
    assert bench.run(handover_confirmed=True).site_m.tolist() == [0, -1500]
    bench.energy_j = 30_000.0
    assert bench.run().site_m.tolist() == [60, -40]


def test_a_take_off_that_never_happens_ends_the_mission():
    bench = Bench(Stage.ON_GROUND).start()
    assert bench.run(5).phase is Phase.TAKEOFF
    status = bench.run(30)
    assert (status.phase, status.reason) == (Phase.LANDED, Reason.TAKEOFF_FAILED)


@pytest.mark.parametrize(
    ("position_m", "outcome"), [((1, 1), Outcome.ABORTED), ((90, 90), Outcome.STRANDED)]
)
def test_after_an_override_the_outcome_is_judged_by_where_it_lands(position_m, outcome):
    bench = Bench().start()
    taken = AutopilotState(bench.time_s, Stage.CRUISING, overridden=True)
    assert bench.run(autopilot=taken).phase is Phase.OVERRIDDEN
    assert bench.run(2).phase is Phase.OVERRIDDEN
    bench.position_m, bench.stage = position_m, Stage.ON_GROUND
    assert bench.run().outcome is outcome


@pytest.mark.parametrize(
    ("aborted", "reason"), [(True, Reason.REQUESTED), (False, Reason.SUPERVISOR_RESTARTED)]
)
def test_a_restarted_supervisor_flies_home_and_remembers_an_abort(aborted, reason):
    bench = Bench().start()
    if aborted:
        bench.supervisor.abort(bench.seen())
    bench.run()
    bench.supervisor = Supervisor(bench.mission)
    assert bench.supervisor.start(replace(bench.seen(), plan=None))
    assert bench.supervisor.start(bench.seen())
    status = bench.run()
    assert (status.phase, status.reason) == (Phase.RETURN, reason)


def test_the_planner_falls_silent_when_the_supervisor_or_the_odometry_does():
    bench = Bench().start()
    seen, later_s = bench.seen(), bench.time_s + 2.5
    fresh_uas, fresh_status = at_rest(time_s=later_s), replace(bench.status, time_s=later_s)
    assert bench.planner.update(later_s, seen.candidates, fresh_uas, bench.status) is None
    assert bench.planner.update(later_s, seen.candidates, seen.uas, fresh_status) is None
    held = bench.planner.update(later_s, seen.candidates, fresh_uas, fresh_status)
    assert held.steering is Steering.HOLD


def test_with_no_feasible_rendezvous_the_planner_still_gains_ground():
    bench = Bench().start()
    assert bench.plan.steering is Steering.OPTIMAL
    poor = replace(bench.status, energy=replace(bench.status.energy, remaining_j=15_000.0))
    plan = Planner(bench.mission).update(
        bench.time_s, bench.seen().candidates, bench.seen().uas, poor
    )
    assert (plan.steering, len(plan.rendezvous.waypoints_m)) == (Steering.ADVANCE, 0)
    assert plan.setpoint_mps == pytest.approx((0, 1.8), abs=0.01)

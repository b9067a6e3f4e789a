"""The release, judged by the simulator's truth, with receivers and a camera that are not kind."""

from dataclasses import replace

import numpy as np
import pytest
from support.driving import drive
from support.missions import EAST, fly_small, small

from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase, Reason
from rendezvous_planner.autonomy.supervisor.handover import Handover
from rendezvous_planner.sim.camera import Detector
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.world.track import Track

PHONE = {"simulation__receiver": "phone", "uas__energy_j": 200_000}
PX4 = {"simulation__autopilot": "px4", "uas__response_s": 1.0}
MARKER = {
    **PHONE,
    "handover": {"sensor": "marker", "radius_m": 0.5, "relative_speed_mps": 0.5, "hold_s": 1},
}
STEADY = drive(*EAST, speed_mps=12)
STOPS = drive(EAST[0], (250, 200), 30, EAST[1], speed_mps=12)


def waits(record):
    return {cycle.status.hindrance for cycle in record.cycles}


def offsets_m(record):
    return np.array([row.car_m - row.uas_m for row in record.trace if row.loaded])


def test_a_release_that_is_forced_on_is_a_drop(monkeypatch):
    assert fly_small(small(), STEADY).outcome is Outcome.DELIVERED
    update = Handover.update

    def forced(self, seen, committed):
        update(self, seen, committed)
        self.release = committed

    monkeypatch.setattr(Handover, "update", forced)
    record = fly_small(small(), STEADY)
    assert (record.outcome, record.reason) == (Outcome.DROPPED, Reason.RELEASED_OFF_CAR)
    assert record.summary()["release_miss_m"] > 5


@pytest.mark.parametrize("more", [{}, PX4, {"simulation__whole_seconds": True}], ids=str)
def test_a_late_and_biased_phone_gets_its_parcel(more):
    record = fly_small(small(**PHONE, **more), STOPS)
    assert record.outcome is Outcome.DELIVERED
    assert record.release.time_s == next(row.time_s for row in record.trace if row.release)


@pytest.mark.parametrize(("lead_s", "doubt_s"), [(1.0, 2), (-1.0, 2), (1.5, 0.2)])
def test_with_a_clock_in_doubt_the_release_waits_for_the_car_to_stop(lead_s, doubt_s):
    mission = small(**PHONE, driver__clock_doubt_s=doubt_s)
    heard = receive(STOPS, mission, np.random.default_rng(0))
    fixes = [replace(h, data=replace(h.data, time_s=h.data.time_s + lead_s)) for h in heard]
    record = fly_small(mission, STOPS, fixes=fixes)
    assert (record.outcome, record.release.car_speed_mps) == (Outcome.DELIVERED, 0)
    assert Hindrance.CLOCK_IN_DOUBT in waits(record)


@pytest.mark.parametrize("launch", ["now", "when_best"])
def test_a_receiver_too_poor_for_the_radius_is_named_with_one_that_would_do(launch):
    poor = {**PHONE, "simulation__bias_m": 4, "uas__launch": launch}
    record = fly_small(small(**poor), STOPS)
    assert (record.reason, record.release) == (Reason.RECEIVER_TOO_POOR, None)
    assert (record.summary()["energy_used_j"] == 0) == (launch == "when_best")
    assert "handover.radius_m is 5, and 11 would do" in record.final_status.advice
    assert fly_small(small(**poor, handover__radius_m=11), STOPS).outcome is Outcome.DELIVERED


def test_the_tries_end_with_the_patience():
    mission = small(**PHONE, driver__clock_doubt_s=2, handover__patience_s=20)
    record = fly_small(mission, drive(*EAST, speed_mps=10))
    assert (record.outcome, record.reason) == (Outcome.MISSED, Reason.OUT_OF_PATIENCE)


def test_a_long_wait_over_the_car_does_not_eat_the_reserve():
    jammed = {"simulation__jam_chance": 1, "handover__confirm_timeout_s": 600}
    record = fly_small(small(**jammed, uas__reserve_j=40_000), drive(*EAST, speed_mps=5))
    assert (record.outcome, record.reason) == (Outcome.MISSED, Reason.LOW_BATTERY)
    assert record.trace[-1].energy_j > 40_000


def test_limits_that_cannot_be_held_get_no_commit():
    hopeless = {"handover__relative_speed_mps": 0.01, "uas__reserve_j": 40_000}
    record = fly_small(small(**hopeless), drive(*EAST, speed_mps=5))
    assert (record.outcome, record.reason) == (Outcome.ABORTED, Reason.RISK_TOO_HIGH)
    assert record.trace[-1].energy_j > 39_500


@pytest.mark.parametrize("more", [{}, PX4], ids=["ideal", "px4"])
def test_the_approach_arrives_without_overshoot_and_stays_over_a_car_that_brakes(more):
    time_s = np.arange(0, 70, 0.1)
    east_m = -400 + np.cumsum(np.clip(10 - 3 * (time_s - 45), 0, 10)) * 0.1
    braking = Track("braking", time_s, np.stack((east_m, np.full_like(east_m, 200)), axis=-1))
    exact = {"simulation__receiver": "rtk", "simulation__uas_error_m": 0, "uas__max_accel_mps2": 4}
    gaps_m = offsets_m(fly_small(small(**exact, **more, handover__hold_s=30), braking))
    distance_m = np.linalg.norm(gaps_m, axis=1)
    near = np.argmax(distance_m < 8)
    assert (gaps_m[near:450] @ gaps_m[near] / distance_m[near]).min() > -1
    assert distance_m[400:450].max() < 0.5
    assert distance_m[450:550].max() < 3


@pytest.mark.parametrize("more", [{}, PX4], ids=["ideal", "px4"])
def test_a_marker_puts_the_parcel_on_a_car_at_twelve_metres_a_second(more):
    record = fly_small(small(**MARKER, **more), STEADY)
    assert record.outcome is Outcome.DELIVERED
    assert record.release.miss_m < 0.3
    assert record.release.car_speed_mps == pytest.approx(12)
    up_m = np.array([row.uas_up_m for row in record.trace])
    released = round(10 * record.release.time_s)
    assert 3.2 < up_m[: released + 1].min() <= up_m[released] < 4.1  # the marker is 1.5 m up
    low = [row for row in record.trace if row.phase is Phase.RETURN and row.uas_up_m < 7]
    assert max(np.linalg.norm(row.car_m - row.uas_m) for row in low) < 3


def test_a_marker_that_is_never_seen_is_never_descended_to():
    record = fly_small(
        small(**MARKER, simulation__lost_frame_chance=1, simulation__false_marker_chance=0.2),
        STEADY,
    )
    assert (record.outcome, record.release) == (Outcome.MISSED, None)
    assert min(row.uas_up_m for row in record.trace if row.phase is not Phase.LANDED) > 9.5
    assert Hindrance.MARKER_UNSEEN in waits(record)


@pytest.mark.parametrize(
    ("blind_until_s", "reason"), [(48, Reason.HANDED_OVER), (999, Reason.OUT_OF_ATTEMPTS)]
)
def test_a_lost_marker_is_climbed_away_from_and_the_attempts_are_counted(
    monkeypatch, blind_until_s, reason
):
    expose = Detector.expose

    def dazzled_when_low(self, uas, car_m):
        is_blind = uas.height_m < 5 and uas.time_s < blind_until_s
        expose(self, uas, None if is_blind else car_m)

    monkeypatch.setattr(Detector, "expose", dazzled_when_low)
    record = fly_small(small(**MARKER, handover__max_attempts=12), drive(*EAST, speed_mps=8))
    assert record.reason is reason
    assert record.final_status.attempts > 1
    assert min(row.uas_up_m for row in record.trace[: 10 * blind_until_s][:-2]) > 3.5


def test_without_proof_the_way_home_is_priced_as_loaded():
    def margin_j(proof):
        cycles = fly_small(small(gripper__proof=proof), STEADY).cycles
        return next(cycle.status.margin_j for cycle in cycles if not cycle.status.loaded)

    assert margin_j("none") < margin_j("sensor") - 1500

import math
from dataclasses import replace

import numpy as np
import pytest

from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.links.car.report import Form, Report
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.settings.vehicle import VehicleSettings

FRAME, BEGAN_S = LocalFrame(48.0, 11.0), 1_700_000_000.0


def driven(second, off_m=(0, 0), age_s=1.0, **changes):
    """From a car that goes east at 12 m/s."""
    lat_deg, lon_deg = map(float, FRAME.to_geodetic(np.add([12.0 * second, 0], off_m)))
    time_s = BEGAN_S + second
    sound = Report("van", Form.TRACCAR, time_s + age_s, time_s, lat_deg, lon_deg, 12.0, 90.0, 4.0)
    return replace(sound, **changes)


def received(reports, later_s=0.0, **settings):
    live = []
    reception = Reception(
        VehicleSettings(**settings), lambda e, is_live: live.extend([e] * is_live)
    )
    for report in reports:
        reception.take(report)
    return live, reception.health(reports[-1].received_s + later_s)


@pytest.mark.parametrize("assumed", ["knots", "mps", "kmh"])
@pytest.mark.parametrize(("unit", "speed"), [("knots", 23.326), ("mps", 12.0), ("kmh", 43.2)])
def test_the_speeds_unit_is_settled_despite_noise_and_cut_stamps(assumed, unit, speed):
    random = np.random.default_rng(0)
    sent = [
        driven(second + random.random(), random.normal(0, 3, 2), form=Form.QUERY, speed_mps=speed)
        for second in range(60)
    ]
    sent = [replace(each, time_s=math.floor(each.time_s)) for each in sent]
    live, health = received(sent, speed_unit=assumed)
    settled = live if unit == assumed else live[15:]
    assert [each.speed_mps for each in settled] == pytest.approx([12] * len(settled), abs=0.01)
    advised = [
        f"vehicle.speed_unit (for listen, --speed-unit) to {unit}" in e for e in health.problems
    ]
    assert advised == [True] * (unit != assumed)


def test_a_good_phone_gets_its_figures_and_no_advice():
    _, health = received([driven(second) for second in range(10)])
    assert (health.rate_hz, health.age_s, health.accuracy_m) == (1, 1, 4)
    assert (health.live, health.problems, health.not_flown) == (10, [], {})


@pytest.mark.parametrize(
    ("interval_s", "changes", "later_s", "words"),
    [
        (10, {"form": Form.OWNTRACKS}, 0, "moveModeLocatorInterval"),
        (300, {}, 100, "distance to 0"),
        (1, {}, 10, "have stopped"),
        (1, {"age_s": 8}, 0, "offline buffering"),
        (1, {"age_s": 3600}, 0, "clocks"),
        (1, {"age_s": -5}, 0, "in the future"),
        (1, {"accuracy_m": 65}, 0, "precise location"),
        (1, {"time_s": math.nan}, 0, "timestamp=%TIME"),
    ],
)
def test_a_phone_that_will_not_do_is_told_what_to_change(interval_s, changes, later_s, words):
    _, health = received([driven(step * interval_s, **changes) for step in range(5)], later_s)
    (problem,) = health.problems
    assert words in problem


def test_a_late_retry_keeps_its_stamp_and_is_taken_once():
    retry = driven(2, age_s=4.5)
    live, health = received([*map(driven, (0, 1, 3, 4, 5)), retry, driven(6), driven(2, age_s=6)])
    assert [each.time_s - BEGAN_S for each in live] == [0, 1, 3, 4, 5, 2, 6]
    assert health.not_flown == {"repeated": 1}


@pytest.mark.parametrize(("speed_mps", "count"), [(12, 1), (0, 3)])
def test_an_old_position_under_a_new_stamp_is_a_repeat_unless_parked(speed_mps, count):
    sent = [driven(second, (-12 * second, 0), speed_mps=speed_mps) for second in range(3)]
    assert len(received(sent)[0]) == count


def test_a_wild_first_fix_does_not_lock_out_the_true_ones():
    live, health = received([driven(0, (0, 9000)), *map(driven, range(1, 6))])
    assert [each.time_s - BEGAN_S for each in live] == [0, 3, 4, 5]
    assert health.not_flown == {"wild position": 2}


def test_one_sender_is_followed_until_it_falls_silent():
    both = [driven(t, sender=name) for t in range(5) for name in ("van", f"other {t}")]
    crowd = [driven(4, sender=f"one of many {number}") for number in range(50)]
    live, health = received(both + crowd)
    assert {each.sender for each in live} == {"van"}
    assert (health.sender, health.not_flown) == ("van, by Traccar Client", {"another sender": 55})
    assert "several phones" in health.problems[0]
    assert received([*both, driven(20, sender="spare")])[0][-1].sender == "spare"


def test_a_flood_of_fixes_is_limited_and_the_next_second_is_not():
    live, health = received([*(driven(step / 10_000) for step in range(1000)), driven(1)])
    assert 100 <= len(live) <= 105
    assert live[-1].time_s == BEGAN_S + 1
    assert health.not_flown == {"too many": 1001 - len(live)}

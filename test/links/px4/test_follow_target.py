import math

import pytest
from support.autopilot_bench import Bench
from support.autopilot_station import follow_target

from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.links.px4.follow_target import FollowTarget
from rendezvous_planner.world.settings.vehicle import VehicleSettings


def flown_on(*arrivals):
    """Each is the time of arrival and a message."""
    reader, live = FollowTarget(), []
    reception = Reception(
        VehicleSettings(), lambda report, is_live: is_live and live.append(report)
    )
    for received_s, packet in arrivals:
        if report := reader.read(packet, received_s):
            reception.take(report)
    return live


def test_it_is_read_as_qgroundcontrol_fills_it():
    (report,) = flown_on((1000.0, follow_target(52.0, 47.5, 8.5, (3.0, -4.0), accuracy_m=2.5)))
    assert (report.time_s, report.lat_deg, report.lon_deg) == (1000, 47.5, 8.5)
    assert (*report.velocity_mps, report.accuracy_m) == pytest.approx((3, -4, 2.5))


@pytest.mark.parametrize("velocity_mps", [None, (math.nan, 1.0)])
def test_an_unknown_velocity_and_accuracy_stay_unknown(velocity_mps):
    (report,) = flown_on((1000.0, follow_target(52.0, 47.5, 8.5, velocity_mps)))
    assert report.velocity_mps is None
    assert math.isnan(report.accuracy_m)


@pytest.mark.parametrize(("velocity_mps", "count"), [((5, 0), 1), (None, 1), ((0, 0), 4)])
def test_a_repeat_is_not_a_new_fix_unless_the_car_stands(velocity_mps, count):
    arrivals = [(1000 + n / 4, follow_target(n / 4, 47.5, 8.5, velocity_mps)) for n in range(4)]
    assert len(flown_on(*arrivals)) == count


def test_a_backlog_keeps_its_age_and_a_restarted_station_begins_again():
    times_s = [(1000, 50), (1004, 51), (1004, 54), (1010, 1), (1012, 2)]
    arrivals = [(at_s, follow_target(sent_s, 47.5 + sent_s / 1e5, 8.5)) for at_s, sent_s in times_s]
    assert [each.age_s for each in flown_on(*arrivals)] == pytest.approx([0, 3, 0, 0, 1], abs=0.01)


@pytest.mark.parametrize("place", [(0, 0), (95, 8.5)])
def test_no_position_gives_no_fix(place):
    assert flown_on((1000.0, follow_target(52.0, *place))) == []


@pytest.mark.parametrize(("source", "count"), [("follow_target", 1), ("topic", 0)])
def test_the_bridge_hears_it_only_when_it_is_the_source(source, count):
    bench = Bench({"vehicle.source": source}).run(3)
    bench.wire.down.append(follow_target(52.0, 47.5, 8.5).get_msgbuf())
    assert sum(len(report.car) for report in bench.run(0.2).reports) == count

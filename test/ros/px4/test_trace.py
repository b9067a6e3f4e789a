import math

import pytest

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.ros.flights.trace import Belief, Place, Trace
from rendezvous_planner.world.vectors import vector


def test_odometry_that_is_heard_late_meets_the_car_and_the_status_of_its_own_time():
    trace = Trace(unsupervised_after_s=5)
    for time_s, phase in enumerate([Phase.IDLE, Phase.HANDOVER, Phase.RETURN, Phase.LANDED]):
        trace.beliefs.append(Belief(time_s, 900 - time_s, time_s < 2, phase))
        trace.add_car(time_s, 10 * time_s, 0)
    for time_s in (0.5, 1.5, 1.52, 2.5):
        trace.add_place(Place(time_s, vector(), 0))
    assert [(r.time_s, r.car_m[0], r.energy_j, r.loaded, r.phase) for r in trace.rows()] == [
        (1.5, pytest.approx(15), 899, True, Phase.HANDOVER),
        (2.5, pytest.approx(25), 898, False, Phase.RETURN),
    ]
    assert not trace.ends_landed
    trace.add_place(Place(3.0, vector(), 0))
    assert trace.ends_landed


def test_without_a_supervisor_the_gauge_counts_and_without_a_car_its_place_is_unknown():
    trace = Trace(unsupervised_after_s=5, beliefs=[Belief(0, 900, True, Phase.OUTBOUND)])
    for time_s in (4, 6):
        trace.add_place(Place(time_s, vector(), 700))
    assert [row.energy_j for row in trace.rows()] == [900, 700]
    assert all(math.isnan(row.car_m[0]) for row in trace.rows())

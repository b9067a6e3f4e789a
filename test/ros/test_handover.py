"""The marker, the release and what inputs say of themselves, through real nodes."""

from dataclasses import replace

import pytest

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import BatteryReading, UasState
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import seconds
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.simulated import lockstep
from rendezvous_planner.ros.startup.table import FLIGHT_NODES
from rendezvous_planner.world.vectors import length, vector

pytestmark = pytest.mark.ros


def test_a_marker_and_a_late_phone_put_the_parcel_on_the_car(graph):
    limits = {"handover.radius_m": 0.5, "handover.relative_speed_mps": 0.5}
    simulator = graph.add_simulation(
        **limits, **{"handover.sensor": "marker", "simulation.receiver": "phone"}
    )
    graph.listen(topics.ACCEL)
    status = graph.wait_for_phase(Phase.LANDED)
    record = simulator.truth.record(status, simulator.trace, [])
    assert (record.outcome, record.release.miss_m < 0.3) == (Outcome.DELIVERED, True)
    assert next(row.uas_up_m for row in record.trace if row.release) < 4.1
    assert max(abs(each.accel.linear.x) for each in graph.heard[topics.ACCEL]) > 1


def test_the_release_does_not_outlive_the_supervisor(graph, monkeypatch):
    graph.listen(topics.RELEASE, topics.PLAN)
    simulator = graph.add_simulation(**{"simulation.jam_chance": 1})
    releases = graph.heard[topics.RELEASE]
    graph.wait(lambda: releases and releases[-1].data)
    monkeypatch.setattr(lockstep, "_PATIENCE_S", 1.0)
    graph.remove("supervisor")  # with no last word, as when it is killed
    died_s = simulator.truth.time_s
    graph.wait(lambda: simulator.truth.time_s > died_s + 1.6)
    graph.wait(lambda: not (releases[-1].data or graph.heard[topics.PLAN][-1].status.release))
    assert not simulator.trace[-1].release


def test_nodes_restarted_in_the_air_still_fly_home_on_an_abort(graph, monkeypatch):
    simulator = graph.add_simulation(**{"uas.start": [400, 90], "sites.abort": [[400, 20]]})
    graph.wait(lambda: simulator.truth.time_s > 2)
    for name in FLIGHT_NODES:
        graph.remove(name)
    for name in FLIGHT_NODES:
        graph.add(name, **{"uas.start": [400, 90], "sites.abort": [[400, 20]]})
    graph.wait(lambda: graph.status.hindrance is Hindrance.ALOFT_UNSTARTED)
    assert graph.client.call("abort").success
    status = graph.wait_for_phase(Phase.LANDED)
    assert (status.outcome, status.reason) == (Outcome.ABORTED, Reason.REQUESTED)
    assert length(simulator.trace[-1].uas_m - (400, 20)) < 3


def odometry(frame="map", **changes):
    message = standard.odometry_to_message(
        make, replace(UasState(100.0, vector(), vector(), 10.0), **changes)
    )
    message.header.frame_id = frame
    return topics.ODOMETRY, message


def battery(**fields):
    message = standard.battery_to_message(make, BatteryReading(100.0, 5e4), 6e4)
    for name, value in fields.items():
        setattr(message, name, value)
    return topics.BATTERY, message


def test_no_start_on_an_input_that_speaks_against_itself(graph):
    supervisor = graph.add("supervisor")
    graph.set_time(100)
    for unfit, cause in [
        (battery(present=False), "the battery is marked absent"),
        (battery(power_supply_health=3), "the battery is marked dead"),
        (odometry("odom_ned"), "odometry is in the frame odom_ned"),
        (odometry(height_m=0.0), "odometry gives a height of 0 m"),
        (odometry(position_std_m=1000.0), "odometry states an error of 1,000 m"),
    ]:
        for sound in (battery(), odometry()):
            graph.send(*sound)
        graph.wait(lambda: graph.client.call("start").message.startswith("no recent forecast"))
        graph.send(*unfit)
        graph.wait(lambda cause=cause: graph.client.call("start").message.startswith(cause))
    assert "Odometry states an error" in graph.diagnosis(supervisor.get_name())[0]


def test_the_diagnostics_warn_while_every_fix_is_dropped(graph):
    graph.listen(topics.FORECAST)
    graph.add("driver_model")
    for time_s in range(100, 107):
        graph.set_time(time_s)
        graph.send(topics.FIX, standard.fix_to_message(make, Fix(time_s, 0.0, 0.0)))
        forecasts = graph.heard[topics.FORECAST]
        graph.wait(
            lambda at=time_s, heard=forecasts: heard and seconds(heard[-1].header.stamp) == at
        )
    assert "every fix is being dropped, most as: at (0, 0)" in graph.diagnosis("driver_model")[0]

"""The faults that users of such systems report, as far as they lie in the nodes."""

import math
from dataclasses import replace

import pytest

from rendezvous_planner.autonomy.driver.values import Condition, Fix, Forecast
from rendezvous_planner.autonomy.planner.solver import Solver
from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import BatteryReading, Plan, Steering, UasState
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import seconds
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.simulated import lockstep
from rendezvous_planner.ros.startup.table import FLIGHT_NODES
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.vectors import length, vector

pytestmark = pytest.mark.ros


def fix_at(time_s, **changes):
    """The car, driving east at 6 m/s from the time 100 s."""
    lat_deg, lon_deg = LocalFrame(48, 11).to_geodetic(vector(6 * (time_s % 100), 0))
    return standard.fix_to_message(make, replace(Fix(time_s, lat_deg, lon_deg), **changes))


def play(graph, from_s, to_s, energy_j=60000.0):
    """The design's required inputs and no others, all of them best-effort."""
    for step in range(round(from_s * 5), round(to_s * 5) + 1):
        time_s = step / 5
        graph.set_time(time_s)
        uas = UasState(time_s, vector(400, 40), vector())
        graph.send(topics.ODOMETRY, standard.odometry_to_message(make, uas))
        reading = BatteryReading(time_s, energy_j)
        graph.send(topics.BATTERY, standard.battery_to_message(make, reading, 60000.0))
        graph.send(topics.FIX, fix_at(time_s))
        graph.wait(
            lambda now_s=time_s: getattr(graph.last(topics.PLAN, Plan), "fix_time_s", 0) == now_s
        )


@pytest.fixture
def four(graph):
    """The four nodes, with the test as clock, car and aircraft."""
    graph.listen(topics.FORECAST, topics.PLAN, topics.STATUS, topics.COMMAND)
    for name in FLIGHT_NODES:
        graph.add(name)
    return graph


def test_nothing_begins_until_the_first_clock_and_best_effort_sensors_are_heard(four):
    four.send(topics.FIX, fix_at(50.0))
    assert "/clock has never arrived" in four.diagnosis("supervisor")[0]
    assert "/clock" in four.client.call("start").message
    assert not any(four.heard[topic] for topic in (topics.FORECAST, topics.STATUS, topics.COMMAND))

    play(four, 100, 101)
    assert four.client.call("start").success
    assert four.wait_for_phase(Phase.OUTBOUND).energy.remaining_j == pytest.approx(60000, abs=200)


def test_an_input_that_never_arrives_is_named(four, capfd):
    four.set_time(100)
    four.send(topics.FIX, fix_at(200.0))
    assert "/uas/battery has never arrived" in four.diagnosis("supervisor")[0]
    assert "/vehicle/fix is stamped in the future" in four.diagnosis("driver_model")[0]
    assert "odometry" in four.client.call("start").message
    log = []
    four.wait(lambda: log.append(capfd.readouterr().err) or "/uas/odom has never" in "".join(log))


def test_an_unknown_battery_allows_no_start(four):
    play(four, 100, 101, energy_j=math.nan)
    assert "battery" in four.client.call("start").message


def test_commands_stop_with_the_odometry_but_the_status_is_still_told(four):
    play(four, 100, 101)
    assert four.client.call("start").success
    for step in range(1, 11):
        four.set_time(101 + step / 2)
        four.wait(lambda step=step: four.status.time_s == 101 + step / 2)
    four.wait(lambda: four.last(topics.PLAN, Plan).status.reason is Reason.INPUT_LOST)
    assert seconds(four.heard[topics.COMMAND][-1].header.stamp) <= 103
    assert four.last(topics.PLAN, Plan).time_s <= 103


def test_all_four_begin_again_when_time_jumps_back(four):
    play(four, 150, 151)
    assert four.client.call("start").success
    four.wait(lambda: four.last(topics.PLAN, Plan).status.phase is Phase.OUTBOUND)

    four.set_time(100)
    four.send(topics.FIX, fix_at(151.2))  # still on its way from before the jump
    play(four, 100, 101)
    assert four.last(topics.PLAN, Plan).status.phase is Phase.IDLE
    assert four.last(topics.FORECAST, Forecast).car.position_m == pytest.approx([6, 0], abs=1)
    assert four.client.call("start").success


def test_a_yawed_aircraft_with_its_own_origin_is_understood(graph):
    planner = graph.add("planner", **{"uas.odometry_origin": [100, -20]})
    graph.set_time(100)
    uas = UasState(100.0, vector(5, 5), vector(3, 4), attitude=Attitude.of_angles(0, 0, 2.0))
    graph.send(topics.ODOMETRY, standard.odometry_to_message(make, uas))
    graph.wait(lambda: planner.uas)
    assert planner.uas.position_m == pytest.approx([105, -15])
    assert planner.uas.velocity_mps == pytest.approx([3, 4])


def test_bad_late_and_repeated_fixes_are_counted_and_change_nothing(four):
    play(four, 100, 102)
    before = four.last(topics.FORECAST, Forecast).car
    for message in (
        fix_at(102.0),
        fix_at(101.1),
        fix_at(102.1, has_fix=False),
        fix_at(102.1, lat_deg=math.nan),
        fix_at(102.1, lat_deg=0.0, lon_deg=0.0),
        fix_at(102.1, lat_deg=48.01),
    ):
        four.send(topics.FIX, message)
    values = four.diagnosis("driver_model")[1]
    assert values["dropped fixes"] == "6"
    assert len([key for key in values if key.startswith("dropped fixes: ")]) == 6
    after = four.last(topics.FORECAST, Forecast).car
    assert (after.time_s, after.condition) == (102, Condition.ON_ROUTE)
    assert after.position_m == pytest.approx(before.position_m)


def test_it_delivers_with_no_velocity_and_no_autopilot_state(graph):
    simulator = graph.add_simulation(remap=["vehicle/velocity:=unheard", "uas/state:=unknown"])
    assert graph.wait_for_phase(Phase.LANDED).outcome is Outcome.DELIVERED
    assert not simulator.trace[-1].loaded


@pytest.mark.parametrize("failure", [None, FloatingPointError("overflow")])
def test_commands_go_on_while_the_solver_fails_and_the_next_solve_recovers(
    graph, monkeypatch, failure
):
    def fail(*_):
        if failure:
            raise failure

    graph.listen(topics.PLAN, topics.COMMAND)
    plans = graph.heard[topics.PLAN]
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "solve", fail)
        simulator = graph.add_simulation(**{"uas.start": [400, 300]})
        graph.wait(lambda: simulator.truth.time_s >= 3)
    assert Steering.OPTIMAL not in {plan.steering for plan in plans}
    assert len({seconds(each.header.stamp) for each in graph.heard[topics.COMMAND]}) >= 25
    assert length(simulator.truth.odometry().velocity_mps) > 1
    graph.wait(lambda: plans[-1].steering == Steering.OPTIMAL or simulator.truth.time_s > 6)
    assert plans[-1].steering == Steering.OPTIMAL


def test_the_aircraft_flies_home_without_the_driver_model(graph, monkeypatch):
    simulator = graph.add_simulation(**{"uas.start": [400, 40], "sites.abort": [[400, 20]]})
    graph.wait(lambda: simulator.truth.time_s > 1)
    monkeypatch.setattr(lockstep, "_PATIENCE_S", 2.0)
    graph.remove("driver_model")
    status = graph.wait_for_phase(Phase.LANDED)
    assert (status.outcome, status.reason) == (Outcome.ABORTED, Reason.INPUT_LOST)
    assert length(simulator.trace[-1].uas_m - (400, 20)) <= 2


def test_a_restarted_supervisor_learns_of_the_abort_from_the_planner(four):
    play(four, 100, 101)
    assert four.client.call("start").success
    assert four.client.call("abort").success
    four.wait(lambda: four.last(topics.PLAN, Plan).status.phase is Phase.RETURN)
    four.remove("supervisor")
    four.set_time(110)

    # With a clock but no plan yet, it says IDLE, which must not wipe the planner's memory.
    four.add("supervisor", remap=["plan:=unheard"])
    four.set_time(110)
    four.wait_for_phase(Phase.IDLE)
    four.remove("supervisor")

    four.add("supervisor")
    four.set_time(110)
    assert four.wait_for_phase(Phase.RETURN).reason is Reason.REQUESTED
    assert not four.client.call("start").success

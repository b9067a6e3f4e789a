"""Real node processes fly the test autopilot, and one of them is harmed on the way out."""

import signal

import pytest
from support.autopilot import Mode

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.ros.startup.processes import NodeProcesses
from rendezvous_planner.ros.startup.table import FLIGHT_NODES
from rendezvous_planner.world.vectors import length

pytestmark = pytest.mark.ros

HOME_M, ABORT_SITE_M = (0, 0), (20, 15)
# The others can fly to the abort site without these two. Otherwise it takes PX4's Return.
DISPENSABLE = ("driver_model", "sampler")


@pytest.fixture
def nodes(rig, ros_environment):
    """In flight, well away from both sites."""
    parameters = {
        "mission": "sitl",
        "autopilot.address": rig.address,
        "autopilot.height_m": 3,
        "use_sim_time": True,
        "simulate": "car",
        "auto_start": True,
    }
    with NodeProcesses(parameters, ros_environment) as nodes:
        nodes.start("px4_bridge", "simulator", *FLIGHT_NODES)
        rig.run_until(lambda: nodes.check() or length(rig.craft.position_m) > 15)
        assert rig.phase is Phase.OUTBOUND
        yield nodes


def harm(rig, nodes, name, number):
    rig.expect_silence(name)
    nodes.processes[name].send_signal(number)


def restart(rig, nodes, name):
    """It is away for long enough to be missed."""
    harm(rig, nodes, name, signal.SIGKILL)
    rig.run(2.2)
    nodes.start(name)
    rig.expect_silence(None)


def land(rig):
    rig.run_until(lambda: not rig.craft.armed)
    return rig.craft.position_m


def is_at(position_m, *sites_m):
    return any(length(position_m - site_m) < 2 for site_m in sites_m)


@pytest.mark.parametrize("name", FLIGHT_NODES)
def test_with_a_node_killed_the_aircraft_ends_at_a_site(rig, nodes, name):
    harm(rig, nodes, name, signal.SIGKILL)
    assert is_at(land(rig), ABORT_SITE_M if name in DISPENSABLE else HOME_M)


@pytest.mark.parametrize("name", FLIGHT_NODES)
def test_with_a_node_frozen_the_aircraft_ends_at_a_site_though_it_thaws(rig, nodes, name):
    harm(rig, nodes, name, signal.SIGSTOP)
    rig.run(8)
    nodes.processes[name].send_signal(signal.SIGCONT)
    rig.expect_silence(None)
    assert is_at(land(rig), ABORT_SITE_M if name in DISPENSABLE else HOME_M)
    assert (rig.phase, rig.statuses[-1].outcome) == (Phase.LANDED, Outcome.ABORTED)


@pytest.mark.parametrize("name", FLIGHT_NODES)
def test_with_a_node_restarted_the_aircraft_ends_at_a_site(rig, nodes, name):
    restart(rig, nodes, name)
    assert is_at(land(rig), ABORT_SITE_M, HOME_M)
    reason = Reason.SUPERVISOR_RESTARTED if name == "supervisor" else Reason.INPUT_LOST
    status = rig.statuses[-1]
    assert (rig.phase, status.outcome) == (Phase.LANDED, Outcome.ABORTED)
    assert status.reason in (reason, Reason.OVERRIDDEN)  # the latter after a slow start


def test_a_restarted_supervisor_keeps_an_abort_and_starts_no_second_flight(rig, nodes):
    assert rig.call("abort").success
    rig.run_until(lambda: rig.phase is Phase.RETURN)
    since = len(rig.statuses)
    restart(rig, nodes, "supervisor")
    assert is_at(land(rig), ABORT_SITE_M, HOME_M)
    assert (rig.phase, rig.statuses[-1].reason) == (Phase.LANDED, Reason.REQUESTED)

    # With the planner's memory gone too, only the bridge knows of the flight.
    nodes.start("supervisor", "planner")
    rig.run_until(lambda: rig.phase is Phase.IDLE or rig.statuses[-1].outcome)
    rig.run(3)
    assert not rig.call("start").success
    rig.run(8)
    assert rig.craft.armings == 1
    assert not {each.phase for each in rig.statuses[since:]} & {Phase.TAKEOFF, Phase.OUTBOUND}


def test_the_stream_goes_on_and_return_follows_while_the_bridges_ros_side_is_frozen(rig, nodes):
    harm(rig, nodes, "px4_bridge", signal.SIGSTOP)
    assert is_at(land(rig), HOME_M)  # had the stream stopped, it would have sunk where it was


def test_a_bridge_told_to_stop_asks_for_return_and_leaves_no_traceback(capfd, rig, nodes):
    bridge = nodes.processes["px4_bridge"]
    rig.speedup = 1
    harm(rig, nodes, "px4_bridge", signal.SIGTERM)
    rig.run_until(lambda: bridge.poll() is not None)
    assert (rig.craft.intended, bridge.returncode) == (Mode.RETURN, 0)
    assert "Traceback" not in capfd.readouterr().err

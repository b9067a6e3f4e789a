import socket
import threading
from contextlib import contextmanager, suppress

import pytest
from support.autopilot import Autopilot, Mode
from support.autopilot_bench import Bench
from support.autopilot_mavlink import MavlinkAutopilot
from typer.testing import CliRunner

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.cli import gripper as command
from rendezvous_planner.cli.main import build_app
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission

VIA_AUTOPILOT = {"gripper.via": "autopilot"}
FITTED = {"PWM_AUX_FUNC3": 430}


def told_to_release(overrides=VIA_AUTOPILOT):
    bench = Bench(overrides, **FITTED).cruise()
    assert bench.craft.grips == []
    bench.phase, bench.release = Phase.HANDOVER, True
    return bench


def test_it_opens_at_once_and_is_accepted_after_px4s_timer():
    bench = told_to_release()
    told_s = bench.craft.time_s
    assert not bench.run(0.9).reports[-1].release_is_accepted
    assert bench.run(0.3).reports[-1].release_is_accepted
    assert bench.craft.grips == [(pytest.approx(told_s, abs=0.08), True)]
    assert bench.run(2).px4.commands[-1][0] < told_s + 1.2


def test_a_lost_command_is_repeated_only_while_the_release_stands():
    stands, withdrawn = told_to_release().cut_link(0.3), told_to_release()
    withdrawn.uplink = False
    withdrawn.run(0.3).release = False
    withdrawn.run(0.1).uplink = True
    assert (len(stands.run(1).craft.grips), withdrawn.run(2).craft.grips) == (1, [])


def test_a_lost_acceptance_is_asked_for_again_after_the_release_is_withdrawn():
    bench = told_to_release().run(0.8)
    bench.release = bench.downlink = False
    bench.run(0.5).downlink = True
    assert bench.run(0.5).reports[-1].release_is_accepted


def test_a_gripper_on_the_topics_gets_no_command():
    assert told_to_release({}).run(1).craft.grips == []


def test_it_does_not_open_on_the_ground_or_under_a_pilot():
    bench = Bench(VIA_AUTOPILOT, **FITTED)
    bench.release = True
    bench.run(6).release = False
    bench.cruise().craft.select(Mode.HOLD)
    bench.run(1.1).release = True
    assert bench.run(1).craft.grips == []


def test_a_refusal_in_flight_is_reported_and_confirms_nothing():
    bench = told_to_release()
    bench.craft.parameters["PD_GRIPPER_TYPE"] = -1
    report = bench.run(2).reports[-1]
    assert (report.troubles, report.release_is_accepted) == (
        ("PX4 did not open the gripper",),
        False,
    )


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({}, "none of PX4's outputs"), ({**FITTED, "PD_GRIPPER_TYPE": -1}, "set PD_GRIPPER_TYPE")],
)
def test_without_a_gripper_it_does_not_arm(parameters, cause):
    bench = Bench(VIA_AUTOPILOT, **parameters).order_takeoff().run(5)
    assert (cause in bench.state.not_ready, bench.craft.armings) == (True, 0)


@contextmanager
def on_loopback(craft):
    """Gives its address. It runs ten times as fast as real time."""
    px4, stop = MavlinkAutopilot(craft, load_mission("sitl").frame), threading.Event()

    def serve():
        peer = None
        while not stop.wait(0.002):
            received = b""
            with suppress(OSError):
                while True:
                    data, peer = end.recvfrom(4096)
                    received += data
            if (sent := px4.step(received)) and peer:
                end.sendto(sent, peer)

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as end:
        end.bind(("127.0.0.1", 0))
        end.setblocking(False)
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield f"udpout:127.0.0.1:{end.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()


def run_command(craft, *arguments):
    with on_loopback(craft) as address:
        return CliRunner().invoke(build_app(), ["gripper", *arguments, "--autopilot", address])


@pytest.mark.parametrize(("arguments", "opens"), [((), [True, False]), (("open",), [True])])
def test_the_command_works_it_on_the_bench(arguments, opens):
    craft = Autopilot((0, 0), **FITTED)
    result = run_command(craft, *arguments)
    assert (result.exit_code, [each for _, each in craft.grips]) == (0, opens)
    assert "PWM_AUX_FUNC3" in result.output
    assert "set COM_PREARM_MODE to 2" in result.output


def test_the_command_leaves_an_armed_aircraft_alone(monkeypatch):
    monkeypatch.setattr(command, "_PATIENCE_S", 2.0)
    craft = Autopilot((0, 0), **FITTED)
    craft.armed, craft.height_m = True, 10.0
    error = run_command(craft).exception
    assert (type(error), craft.grips) == (InputError, [])
    assert "the aircraft is armed" in str(error)

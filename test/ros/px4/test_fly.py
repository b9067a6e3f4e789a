"""The command `fly`, against the test autopilot and, when asked for, against a running PX4 SITL."""

import csv
import json
import math
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
from support.autopilot import Mode
from support.autopilot_rig import LoopbackRig, SitlRig
from support.web import OPERATOR, VARIABLES, ask, free_port

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.world.settings.address import Address
from rendezvous_planner.world.vectors import length

pytestmark = pytest.mark.ros

NEAR_M = 4  # the two sites are 25 m apart


@pytest.fixture(params=["test_autopilot", pytest.param("sitl", marks=pytest.mark.sitl)])
def rig(request, client, sitl_mission):
    if request.param == "test_autopilot":
        rig = LoopbackRig(client, sitl_mission.frame)
    elif address := os.environ.get("RENDEZVOUS_SITL"):
        station = os.environ.get("RENDEZVOUS_SITL_STATION", "udpin:127.0.0.1:14550")
        rig = SitlRig(client, sitl_mission.frame, address, station)
    else:
        pytest.skip("RENDEZVOUS_SITL does not give the address of a running PX4 SITL")
    with closing(rig):
        yield rig


class Command:
    """`fly sitl`, as a user would type it."""

    def __init__(self, rig, environment, out, *options):
        self.rig, self.out = rig, out
        arguments = ["fly", "sitl", "--autopilot", rig.address, "--out", out, "--json", *options]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "rendezvous_planner", *arguments],
            env=environment,
            stdout=subprocess.PIPE,
        )

    def run_until(self, condition):
        self.rig.run_until(lambda: condition() or self.process.poll() is not None)
        assert condition(), f"fly ended early, with status {self.process.returncode}"

    def fly_out(self):
        """Until it is clear of both sites. Gives the place that it took off from."""
        self.run_until(lambda: self.rig.craft.armed)
        home_m = self.rig.craft.position_m
        self.run_until(lambda: self.rig.craft.position_m[1] > 40)
        assert self.rig.craft.mode is Mode.OFFBOARD
        assert self.rig.craft.height_m == pytest.approx(10, abs=1)
        return home_m

    def node_pid(self, name):
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        (found,) = [
            each
            for each in children
            if name in Path(f"/proc/{each}/cmdline").read_text().split("\0")
        ]
        return int(found)

    def finish(self):
        """Its summary, once the aircraft is disarmed."""
        self.run_until(lambda: self.rig.phase is Phase.LANDED)
        self.rig.speedup = 1
        self.rig.run_until(lambda: self.process.poll() is not None and not self.rig.craft.armed)
        assert self.process.returncode == 0
        summary = json.load(self.process.stdout)
        assert summary == json.loads((self.out / "summary.json").read_text())
        return summary


@pytest.fixture
def command(rig, ros_environment, tmp_path):
    command = Command(rig, ros_environment, tmp_path / "out")
    with command.process:
        yield command
        command.process.kill()  # its nodes end with it


def test_it_takes_off_hands_over_and_lands(rig, command, sitl_mission):
    command.fly_out()
    summary = command.finish()
    assert (summary["outcome"], summary["reason"]) == ("delivered", "handed_over")
    assert length(rig.craft.position_m - sitl_mission.landing_site_m) < NEAR_M
    assert 0 < summary["decision_time_s"] < summary["handover_time_s"] < summary["duration_s"] < 120

    with (command.out / "trace.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (float(rows[0]["time_s"]), rows[-1]["phase"]) == (0, "landed")
    assert len(rows) >= 5 * summary["duration_s"]
    row = next(each for each in rows if each["loaded"] == "0")
    apart_m = [
        float(row[f"uas_{axis}_m"]) - float(row[f"car_{axis}_m"]) for axis in ("east", "north")
    ]
    assert math.hypot(*apart_m) < sitl_mission.settings.handover.radius_m + 1


def test_killing_the_planner_brings_the_aircraft_home(rig, command):
    home_m = command.fly_out()
    rig.expect_silence("planner")
    os.kill(command.node_pid("planner"), signal.SIGKILL)
    command.run_until(lambda: rig.craft.mode is Mode.RETURN)
    assert command.finish()["reason"] == "input_lost"
    assert length(rig.craft.position_m - home_m) < NEAR_M


def test_a_switch_to_hold_is_not_overridden(rig, command):
    home_m = command.fly_out()
    rig.craft.select(Mode.HOLD)
    rig.run(7)
    held_m, until_s = rig.craft.position_m, rig.craft.time_s + 10
    rig.run_until(lambda: rig.craft.mode is not Mode.HOLD or rig.craft.time_s > until_s)
    assert (rig.craft.mode, rig.phase) == (Mode.HOLD, Phase.OVERRIDDEN)
    assert length(rig.craft.position_m - held_m) < 2
    rig.craft.select(Mode.RETURN)
    assert command.finish()["reason"] == "overridden"
    assert length(rig.craft.position_m - home_m) < NEAR_M


def test_ctrl_c_aborts_and_lands_at_the_abort_site(rig, command, sitl_mission):
    command.fly_out()
    command.process.send_signal(signal.SIGINT)
    rig.client.spin_until(lambda: rig.phase is Phase.RETURN, 30)  # before the car is reached
    summary = command.finish()
    assert (summary["outcome"], summary["reason"]) == ("aborted", "requested")
    assert length(rig.craft.position_m - sitl_mission.abort_sites_m[0]) < NEAR_M


@pytest.mark.parametrize("rig", ["test_autopilot"], indirect=True)
def test_with_a_console_it_arms_only_on_the_consoles_start(rig, ros_environment, tmp_path):
    console = Address("http", "127.0.0.1", free_port())
    options = ("--console-url", str(console))
    command = Command(rig, ros_environment | VARIABLES, tmp_path / "out", *options)

    def press_start():
        with suppress(ConnectionError):  # it may not be listening yet
            ask(console, f"/{OPERATOR}/operator/start", "POST")

    with command.process, ThreadPoolExecutor() as pool:
        try:
            command.run_until(lambda: rig.statuses and rig.statuses[-1].risk.routes)
            rig.run(10)
            assert (rig.phase, rig.craft.armed) == (Phase.IDLE, False)
            end_s = rig.craft.time_s + 240
            while rig.phase is Phase.IDLE and rig.craft.time_s < end_s:
                command.run_until(pool.submit(press_start).done)
                rig.run(1)
            command.run_until(lambda: rig.craft.armed)
        finally:
            command.process.kill()

"""What `fly` will not do."""

import subprocess
import sys

import pytest

from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.flights.px4 import Px4Flight


def fly(environment, *arguments):
    command = [sys.executable, "-m", "rendezvous_planner", "fly", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_a_bad_address_is_bad_input_and_leaves_no_folder(ros_environment, tmp_path):
    done = fly(ros_environment, "sitl", "--autopilot", "udp://:14540", "--out", tmp_path / "out")
    assert done.returncode == 2
    assert "should be udpin:HOST:PORT" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.ros
def test_it_will_not_start_someone_elses_supervisor(ros_environment, client, rig, tmp_path):
    from rendezvous_planner.ros.shared.endpoints import create_publisher

    create_publisher(client.node, topics.STATUS)
    done = fly(ros_environment, "sitl", "--autopilot", rig.address, "--out", tmp_path / "out")
    assert done.returncode == 1
    assert "another supervisor is running" in done.stderr


def test_a_car_is_simulated_only_when_asked_for(tmp_path):
    def simulates(name, drive=None):
        return Px4Flight(load_mission(name), name, {}, "", drive, tmp_path).has_simulated_car

    assert not simulates("paper")  # although it has a `simulation` block
    assert simulates("paper", tmp_path / "drive.gpx")
    assert simulates("sitl")

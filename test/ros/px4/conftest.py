from contextlib import closing

import pytest
from support.autopilot_rig import LoopbackRig

from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.startup.domain import private_domain


@pytest.fixture(scope="session")
def sitl_mission():
    return load_mission("sitl")


@pytest.fixture
def ros_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    with private_domain() as environment:
        yield environment


@pytest.fixture
def client(ros_environment):
    pytest.importorskip("rendezvous_planner.msg")
    from rendezvous_planner.ros.flights.client import Client

    with Client(ros_environment) as client:
        yield client


@pytest.fixture
def rig(client, sitl_mission):
    with closing(LoopbackRig(client, sitl_mission.frame)) as rig:
        yield rig

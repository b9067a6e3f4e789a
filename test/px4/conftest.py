import pytest

from rendezvous_planner.files.mission import load_mission
from rendezvous_planner.nodes.domain import private_domain


@pytest.fixture(scope="session")
def sitl_mission():
    return load_mission("sitl")


@pytest.fixture
def ros_environment():
    with private_domain() as environment:
        yield environment


@pytest.fixture
def client(ros_environment):
    from rendezvous_planner.nodes.client import Client

    with Client(ros_environment) as client:
        yield client

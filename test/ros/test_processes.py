"""How node processes start and end."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rendezvous_planner import __version__
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.flights.simulated import NodeFlight, fly_through_nodes
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.ros.startup.processes import NodeFailedError
from rendezvous_planner.ros.startup.table import EXECUTABLES, FLIGHT_NODES

CHECKOUT = Path(__file__).parents[2]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.ros
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_nodes_cleanly_after_a_last_safe_command(graph, number):
    graph.listen(topics.COMMAND)
    graph.processes.start("flight_nodes")
    graph.add("simulator", use_sim_time=False, auto_start=True)
    commands = graph.heard[topics.COMMAND]

    def speed_mps():
        return abs(commands[-1].twist.linear.x) + abs(commands[-1].twist.linear.y)

    graph.wait(lambda: commands and speed_mps() > 0.1)
    process = graph.processes.processes["flight_nodes"]
    process.send_signal(number)
    graph.wait(lambda: process.poll() is not None and speed_mps() == 0)
    assert process.returncode == 0
    assert "Traceback" not in graph.processes.log("flight_nodes")


@pytest.mark.ros
def test_a_node_that_refuses_its_parameters_is_reported_with_its_message(graph):
    graph.processes.start("sampler", parameters={"risk.gama": 0.1})
    assert graph.processes.processes["sampler"].wait() == 2
    with pytest.raises(NodeFailedError, match=r"sampler ended with status 2\n.*'risk.gamma'"):
        graph.processes.check()
    assert "Traceback" not in graph.processes.log("sampler")


@pytest.mark.ros
def test_no_node_outlives_a_parent_that_is_killed(tmp_path):
    script = """
import os, signal, sys, time
from pathlib import Path
from rendezvous_planner.ros.startup.processes import NodeProcesses
nodes = NodeProcesses({"mission": "paper"}, os.environ, Path(sys.argv[1]))
nodes.start("supervisor")
print(nodes.processes["supervisor"].pid, flush=True)
while "idle" not in nodes.log("supervisor"):
    nodes.check()
    time.sleep(0.1)
os.kill(os.getpid(), signal.SIGKILL)
"""
    with private_domain() as environment:
        parent = subprocess.run(
            [sys.executable, "-c", script, tmp_path], env=environment, stdout=subprocess.PIPE
        )
        assert parent.returncode == -signal.SIGKILL
        pid, deadline_s = int(parent.stdout), time.monotonic() + 60
        while is_running(pid) and time.monotonic() < deadline_s:
            time.sleep(0.1)
        if is_running(pid):
            os.kill(pid, signal.SIGKILL)
            pytest.fail("the node outlived its parent")


@pytest.mark.ros
def test_the_flight_nodes_import_only_what_they_fly_with():
    script = (
        "import sys; from rendezvous_planner.ros.startup.main import node_class; "
        f"[node_class(name) for name in {FLIGHT_NODES}]; print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "casadi" in loaded
    unwanted = {"matplotlib", "sklearn", "scipy.stats", "typer", "rosbags", "osmium", "pymavlink"}
    assert not loaded & unwanted


def test_two_simulations_get_different_domains_on_this_host_only(monkeypatch):
    monkeypatch.setattr("rendezvous_planner.ros.startup.domain._DOMAINS", range(18, 20))
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.2")
    with private_domain() as first, private_domain() as second:
        assert {first["ROS_DOMAIN_ID"], second["ROS_DOMAIN_ID"]} == {"18", "19"}
        assert first["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert "ROS_STATIC_PEERS" not in first


def test_without_ros_the_message_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    with pytest.raises(InputError, match=r"--ros: needs ROS 2.*make setup"):
        fly_through_nodes(NodeFlight("paper"))


def test_the_build_files_agree_with_the_package():
    listed = re.search(r"foreach\(executable ([^)]*)", (CHECKOUT / "CMakeLists.txt").read_text())
    assert set(listed[1].split()) == set(EXECUTABLES)
    assert f"<version>{__version__}</version>" in (CHECKOUT / "package.xml").read_text()


def test_every_topic_is_in_the_manual():
    page = (CHECKOUT / "docs" / "graph.md").read_text()
    assert [topic.name for topic in topics.ALL if f"`{topic.name}`" not in page] == []

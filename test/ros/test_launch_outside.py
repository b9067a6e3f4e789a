"""The car's link and the console, through the real `ros2 launch`."""

import shutil
import signal
import socket
import subprocess

import pytest
from support.missions import small_text
from support.web import DRIVER, OPERATOR, VARIABLES, ask, free_port, report

from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.world.settings.address import Address

pytestmark = pytest.mark.ros
pytest.importorskip("launch_ros")


def is_listening(address):
    with socket.socket() as probe:
        return probe.connect_ex((address.host, address.port)) == 0


@pytest.mark.parametrize("file", ["companion.launch.py", "px4_sitl.launch.py"])
def test_a_source_in_the_parameter_file_needs_tokens_and_then_becomes_the_car(file, tmp_path):
    from rendezvous_planner.ros.flights.client import Client

    phones, console = (Address("http", "127.0.0.1", free_port()) for _ in range(2))
    parameters = tmp_path / "params.yaml"
    parameters.write_text(f"/uas1/**: {{ros__parameters: {{vehicle.source: '{phones}'}}}}")
    mission = tmp_path / "mission.yaml"
    mission.write_text(small_text() + "autopilot: {simulated_car: true}\n")
    command = [shutil.which("ros2"), "launch", "rendezvous_planner", file, f"mission:={mission}"]
    command += ["namespace:=uas1", "one_process:=true", f"params_file:={parameters}"]
    command += [f"autopilot:=udpin:127.0.0.1:{free_port()}"]
    command += ["console:=true", f"console_url:={console}"]
    fixes = []
    with private_domain() as private, Client(private, namespace="uas1") as client:
        environment = {k: v for k, v in private.items() if k not in VARIABLES}
        environment["ROS_LOG_DIR"] = str(tmp_path)
        refused = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert "_TOKEN" in refused.stdout + refused.stderr
        assert "process started" not in refused.stdout

        client.listen(topics.FIX, fixes.append)
        with subprocess.Popen(
            command, env=environment | VARIABLES, stdin=subprocess.DEVNULL
        ) as ros:
            try:
                assert client.spin_until(lambda: all(map(is_listening, (phones, console))), 120)
                assert client.spin_until(lambda: report(phones, lat=48, lon=11) and fixes, 120)
                assert (fixes[0].latitude, fixes[0].longitude) == (48, 11)
                invitation = ask(console, f"/{OPERATOR}/operator/invitation").json
                assert invitation["link"] == f"{phones}/{DRIVER}/driver"
                assert "simulator" not in client.node.get_node_names()
            finally:
                ros.send_signal(signal.SIGINT)
    logs = "".join(path.read_text() for path in tmp_path.rglob("*.log"))
    assert "phones report to" in logs
    assert [token for token in VARIABLES.values() if token in logs] == []

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.startup.domain import private_domain

pytestmark = pytest.mark.ros

SAMPLE_PARAMETERS = Path(__file__).parents[2] / "config" / "params.yaml"


def test_the_launch_file_flies_in_a_namespace_with_the_sample_parameters(tmp_path):
    pytest.importorskip("launch_ros")
    from rendezvous_planner.ros.flights.client import Client

    command = [sys.executable, "-c", "import ros2cli.cli as cli; cli.main()", "launch", "-n"]
    command += ["rendezvous_planner", "sim.launch.py", "namespace:=uav1", "one_process:=true"]
    plans = []
    with private_domain() as environment, Client(environment, namespace="uav1") as client:
        client.listen(topics.PLAN, plans.append)
        launch = subprocess.Popen(
            [*command, f"params_file:={SAMPLE_PARAMETERS}"],
            env={**environment, "ROS_LOG_DIR": str(tmp_path)},
        )
        try:
            assert client.spin_until(
                lambda: plans and plans[-1].status.phase == Phase.OUTBOUND, 120
            )
            assert client.call("assess_risk", "rendezvous_planner/srv/AssessRisk").kappa_j == -500
        finally:
            launch.send_signal(signal.SIGINT)
            launch.wait(60)

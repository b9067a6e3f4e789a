"""The two launch files for PX4, through the real `ros2 launch`."""

import shutil
import signal
import subprocess
from contextlib import closing, contextmanager

import pytest
from support.autopilot_rig import LoopbackRig

from rendezvous_planner.autonomy.states import Phase

pytestmark = pytest.mark.ros
pytest.importorskip("launch_ros")


@contextmanager
def launched(environment, *arguments):
    command = [shutil.which("ros2"), "launch", "rendezvous_planner", *arguments]
    with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.send_signal(signal.SIGINT)


def test_px4_sitl_in_a_namespace_arms_only_after_start(ros_environment, sitl_mission):
    from rendezvous_planner.ros.flights.client import Client

    with (
        Client(ros_environment, namespace="/uas1") as client,
        closing(LoopbackRig(client, sitl_mission.frame)) as rig,
        launched(
            ros_environment, "px4_sitl.launch.py", "namespace:=uas1", f"autopilot:={rig.address}"
        ),
    ):
        rig.run_until(lambda: rig.statuses and rig.statuses[-1].risk.routes)
        rig.run(10)
        assert (rig.phase, rig.craft.armings) == (Phase.IDLE, 0)
        assert rig.call("start").success
        rig.run_until(lambda: rig.phase is Phase.OUTBOUND)
        assert rig.craft.height_m > 9


@pytest.mark.parametrize(
    ("arguments", "commands_topic"),
    [((), "/cmd_vel"), (("mavros:=/mavros",), "/mavros/setpoint_velocity/cmd_vel")],
)
def test_companion_never_simulates_a_car_and_has_a_bridge_unless_mavros_is_named(
    ros_environment, client, rig, arguments, commands_topic
):
    nodes = {"driver_model", "sampler", "planner", "supervisor"} | (
        set() if arguments else {"px4_bridge"}
    )
    ours = ("mission:=sitl", f"autopilot:={rig.address}")
    with launched(ros_environment, "companion.launch.py", *ours, *arguments):
        assert client.spin_until(lambda: nodes <= set(client.node.get_node_names()), 120)
        assert client.spin_until(lambda: client.node.count_publishers(commands_topic), 120)
        assert {"simulator", "px4_bridge"} & set(client.node.get_node_names()) <= nodes

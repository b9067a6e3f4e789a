import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import pytest
from mcap.reader import make_reader
from support.bags import entries_of, summary_of

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import seconds, stamp
from rendezvous_planner.ros.startup.domain import private_domain

pytestmark = pytest.mark.ros

PATIENCE_S = 120.0  # only bounds a test that is failing
LEAD_S = 0.45  # how far the player may run ahead of the nodes, so that a busy machine keeps up


def test_a_bag_of_a_flight_through_the_nodes_replays(mission, tmp_path, monkeypatch):
    pytest.importorskip("rclpy")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    flown = summary_of("simulate", mission, "--ros", out=tmp_path / "flown")
    replayed = summary_of("replay", tmp_path / "flown" / "bag", out=tmp_path / "again")
    recorded = replayed["replay"]["recorded"]
    assert recorded["decision_time_s"] == flown["decision_time_s"]
    assert recorded["outcome"] == flown["outcome"] == "delivered"
    assert (replayed["decision"], replayed["outcome"]) == ("commit", "delivered")
    # The nodes step at their own moments, so times may differ; the order may not.
    decided = (each["decisions"] for each in (recorded, replayed["replay"]))
    old, new = ([each["decision"] for each in decisions] for decisions in decided)
    assert old == new == ["launch", "commit", "release", "turn_back", "end"]
    recorded_topics = {entry.topic for entry in entries_of(tmp_path / "flown" / "bag")}
    sent = {*topics.INPUTS, *topics.DECISIONS} - {topics.MARKER, topics.WIND}
    assert recorded_topics > {f"/{topic.name}" for topic in sent}


@contextmanager
def launched(log_folder, *arguments):
    pytest.importorskip("launch_ros")
    from rendezvous_planner.ros.flights.client import Client

    command = [sys.executable, "-c", "import ros2cli.cli as cli; cli.main()", "launch", "-n"]
    command += ["rendezvous_planner", "replay.launch.py", "one_process:=true", *arguments]
    with private_domain() as environment, Client(environment) as client:
        launch = subprocess.Popen(command, env={**environment, "ROS_LOG_DIR": str(log_folder)})
        try:
            yield client
        finally:
            launch.send_signal(signal.SIGINT)
            launch.wait(60)


def play(client, bag, played, live, awaited):
    """As `ros2 bag play --clock` does: every topic, as the file's bytes. Gives the statuses."""
    from rendezvous_planner.ros.shared.factory import interface, make

    node, statuses, plans = client.node, [], []
    client.listen(topics.Topic(f"{live}/plan", topics.PLAN.type_name), plans.append)
    client.listen(topics.Topic(f"{live}/mission_status", topics.STATUS.type_name), statuses.append)
    clock = node.create_publisher(interface(topics.CLOCK.type_name), "/clock", 10)

    def is_heard(name):
        return any(
            each.node_namespace == live for each in node.get_subscriptions_info_by_topic(name)
        )

    def run_clock_to(time_s):
        def has_caught_up():
            newest = (plans or statuses)[-1:]
            return newest and seconds(newest[0].header.stamp) >= time_s - LEAD_S

        # Slowly at first, while the nodes are still finding each other.
        client.spin_until(lambda: statuses and statuses[-1].phase != Phase.IDLE, 0.5)
        client.spin_until(lambda: False, 0.01)
        for _ in range(int(PATIENCE_S / 0.1)):
            clock.publish(make(topics.CLOCK.type_name, clock=stamp(make, time_s)))
            if client.spin_until(has_caught_up, 0.1):
                return
        pytest.fail("the nodes never caught up")

    with (bag / "bag_0.mcap").open("rb") as file:
        messages = list(make_reader(file).iter_messages())
    kinds = {channel.topic: interface(schema.name) for schema, channel, _ in messages}
    publishers = {name: node.create_publisher(kinds[name], played + name, 50) for name in kinds}
    for name in (f"{played}/vehicle/fix", f"{live}/plan", awaited):
        assert client.spin_until(partial(is_heard, name), PATIENCE_S), name
    time_s = 0.0
    for _, channel, message in messages:
        if message.log_time / 1e9 > time_s:
            time_s = message.log_time / 1e9
            run_clock_to(time_s)
        publishers[channel.topic].publish(message.data)
    while statuses[-1].phase != Phase.LANDED and time_s < 90:
        time_s += 0.1
        run_clock_to(time_s)
    assert node.count_publishers(f"{live}/mission_status") == 1
    return statuses


def test_the_live_nodes_follow_a_played_flight(mission, flown, tmp_path):
    with launched(tmp_path, f"mission:={mission}", "seed:=3") as client:
        statuses = play(client, flown.bag, "", "/replay", awaited="/mission_status")
    assert statuses[-1].committed
    assert statuses[-1].decision_time_s == pytest.approx(flown.summary["decision_time_s"], abs=3)
    assert statuses[-1].phase == Phase.LANDED


def test_the_live_nodes_fly_a_simulated_aircraft_to_a_played_car_in_a_namespace(
    mission, flown, tmp_path
):
    arguments = ["namespace:=uav2", "bag_namespace:=uav1", "simulate_uas:=true"]
    with launched(tmp_path, f"mission:={mission}", *arguments) as client:
        statuses = play(client, flown.bag, "/uav1", "/uav2", awaited="/uav2/cmd_vel")
    assert (statuses[-1].phase, statuses[-1].outcome) == (Phase.LANDED, Outcome.DELIVERED)

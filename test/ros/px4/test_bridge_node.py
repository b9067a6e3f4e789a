"""The node `px4_bridge` alone, with the test as its supervisor."""

from contextlib import closing, contextmanager

import pytest
from support.autopilot_rig import LoopbackRig
from support.autopilot_station import follow_target

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import header, seconds
from rendezvous_planner.ros.startup.processes import NodeProcesses

pytestmark = pytest.mark.ros


class Bridged:
    def __init__(self, rig):
        from rendezvous_planner.ros.shared.endpoints import create_publisher

        self.rig, self.phase, self.release = rig, Phase.IDLE, False
        self.state = None
        self._statuses = create_publisher(rig.client.node, topics.STATUS)
        rig.client.listen(topics.AUTOPILOT, self._answer)

    def heard(self, topic):
        messages = []
        self.rig.client.listen(topic, messages.append)
        return messages

    def await_obstacle(self, words):
        self.rig.run_until(lambda: self.state and words in self.state.not_ready, 60)

    def await_readiness(self):
        self.rig.run_until(lambda: self.state and not self.state.not_ready, 60)

    def _answer(self, state):
        from rendezvous_planner.ros.shared.factory import make

        self.state, now = state, header(make, self.rig.craft.time_s, "")
        self._statuses.publish(
            make(topics.STATUS.type_name, header=now, phase=self.phase.value, release=self.release)
        )


@pytest.fixture
def bridged(client, sitl_mission, ros_environment):
    @contextmanager
    def start(settings):
        with closing(LoopbackRig(client, sitl_mission.frame, PWM_AUX_FUNC1=430)) as rig:
            parameters = {"mission": "sitl", "autopilot.address": rig.address, "use_sim_time": True}
            with NodeProcesses(parameters | settings, ros_environment) as nodes:
                nodes.start("px4_bridge")
                yield Bridged(rig)

    return start


def test_a_gripper_on_the_topics_must_both_listen_and_confirm(bridged, client):
    from rclpy.node import Node

    from rendezvous_planner.ros.shared.endpoints import create_publisher, create_subscription

    with bridged({}) as bridge:
        bridge.heard(topics.RELEASE)  # as the recorder does
        bridge.await_obstacle("nothing could release the parcel")
        servo = Node("servo", context=client.context)
        client.executor.add_node(servo)
        create_subscription(servo, topics.RELEASE, print)
        bridge.await_obstacle("the gripper does not publish /handover/confirmed")
        create_publisher(servo, topics.CONFIRMED)
        bridge.await_readiness()


def test_with_a_sensor_for_proof_px4s_gripper_needs_one_and_the_bridge_is_none(bridged, client):
    from rendezvous_planner.ros.shared.endpoints import create_publisher

    with bridged({"gripper.via": "autopilot"}) as bridge:
        bridge.await_obstacle("no sensor publishes /handover/confirmed")
        create_publisher(client.node, topics.CONFIRMED)
        bridge.await_readiness()


def test_it_passes_on_the_car_px4s_troubles_and_without_a_sensor_the_acceptance(bridged):
    settings = {"gripper.via": "autopilot", "gripper.proof": "none", "autopilot.height_m": 2}
    with bridged(settings | {"vehicle.source": "follow_target"}) as bridge:
        rig, confirmations = bridge.rig, bridge.heard(topics.CONFIRMED)
        fixes, velocities = bridge.heard(topics.FIX), bridge.heard(topics.VELOCITY)
        diagnostics = bridge.heard(topics.DIAGNOSTICS)
        bridge.await_readiness()
        bridge.phase = Phase.TAKEOFF
        rig.run_until(lambda: bridge.state.stage == Stage.CRUISING.value, 30)

        sent_s = rig.craft.time_s
        rig.px4.write(follow_target(9.0, 47.398, 8.546, (3.0, 4.0), 3.02).get_msgbuf())
        rig.run_until(lambda: fixes and velocities, 30)
        fix, velocity = fixes[0], velocities[0].twist.linear
        assert (fix.latitude, fix.longitude) == (47.398, 8.546)
        assert (velocity.x, velocity.y, fix.position_covariance[0]) == pytest.approx((3, 4, 4))
        assert sent_s - 1 < seconds(fix.header.stamp) <= rig.craft.time_s

        assert confirmations == []
        bridge.phase, bridge.release, rig.craft.has_compass = Phase.HANDOVER, True, False
        rig.run_until(lambda: confirmations, 30)
        assert (confirmations[0].data, len(rig.craft.grips)) == (True, 1)
        rig.run_until(lambda: "compass is unhealthy" in diagnostics[-1].status[0].message, 30)

"""Real nodes on real DDS, in a private domain, with the test playing whatever else is needed."""

import os
from collections import defaultdict
from contextlib import contextmanager

from rclpy.qos import QoSProfile, ReliabilityPolicy

from rendezvous_planner.autonomy.values import MissionStatus
from rendezvous_planner.formats.messages import own, topics
from rendezvous_planner.formats.messages.factory import stamp
from rendezvous_planner.ros.flights.client import Client
from rendezvous_planner.ros.shared.factory import interface, make
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.ros.startup.main import node_class
from rendezvous_planner.ros.startup.processes import NodeProcesses, ros_arguments
from rendezvous_planner.ros.startup.table import FLIGHT_NODES

# Waits end as soon as their condition holds; this only bounds a test that is failing.
PATIENCE_S = 120.0


@contextmanager
def open_graph(mission, log_folder):
    with private_domain() as environment:
        parameters = {"mission": os.fspath(mission), "use_sim_time": True}
        processes = NodeProcesses(parameters, environment, log_folder)
        with Client(environment) as client, processes:
            yield Graph(client, parameters, processes)


class Graph:
    def __init__(self, client, parameters, processes):
        self.client, self.processes = client, processes
        self.nodes = {}
        self.heard = defaultdict(list)
        self._parameters = parameters
        self._publishers = {}

    def add(self, name, remap=(), **parameters):
        """A node in this process."""
        arguments = ros_arguments({**self._parameters, **parameters})
        arguments += [word for rule in remap for word in ("-r", rule)]
        node = node_class(name)(context=self.client.context, cli_args=arguments)
        self.client.executor.add_node(node)
        self.nodes[name] = node
        return node

    def add_simulation(self, auto_start=True, remap=(), **parameters):
        """The four nodes and the simulator, which `remap` applies to."""
        self.listen(topics.STATUS)
        for name in FLIGHT_NODES:
            self.add(name, **parameters)
        parameters = {"speedup": 50, "auto_start": auto_start, **parameters}
        return self.add("simulator", remap, use_sim_time=False, **parameters)

    def remove(self, name):
        node = self.nodes.pop(name)
        self.client.executor.remove_node(node)
        node.destroy_node()

    def listen(self, *wanted):
        for topic in wanted:
            self.client.listen(topic, self.heard[topic].append)

    def last(self, topic, kind):
        return own.from_message(kind, self.heard[topic][-1]) if self.heard[topic] else None

    @property
    def status(self):
        return self.last(topics.STATUS, MissionStatus)

    def wait(self, condition):
        assert self.client.spin_until(condition, PATIENCE_S), "the nodes never got there"

    def wait_for_phase(self, phase):
        statuses = self.heard[topics.STATUS]
        self.wait(lambda: statuses and statuses[-1].phase == phase)
        return self.status

    def send(self, topic, message):
        self.connect(topic).publish(message)

    def connect(self, topic):
        """As a sensor does: best-effort, wherever the table says that this is enough."""
        if topic not in self._publishers:
            best, sure = ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE
            quality = QoSProfile(depth=50, reliability=best if topic.best_effort else sure)
            kind = interface(topic.type_name)
            self._publishers[topic] = self.client.node.create_publisher(kind, topic.name, quality)
            self.wait(self._publishers[topic].get_subscription_count)
        return self._publishers[topic]

    def set_time(self, time_s):
        self.send(topics.CLOCK, make(topics.CLOCK.type_name, clock=stamp(make, time_s)))
        clocks = [node.get_clock() for node in self.nodes.values()]
        self.wait(lambda: all(each.now().nanoseconds == round(time_s * 1e9) for each in clocks))

    def diagnosis(self, name):
        """The message and the values of a report that the node makes after this call."""
        if topics.DIAGNOSTICS not in self.heard:
            self.listen(topics.DIAGNOSTICS)
        reports = self.heard[topics.DIAGNOSTICS]
        reports.clear()

        def of_node():
            return [each.status[0] for each in reports if each.status[0].name == f"/{name}"]

        self.wait(lambda: len(of_node()) >= 2)  # the first may have been under way
        report = of_node()[-1]
        return report.message, {pair.key: pair.value for pair in report.values}

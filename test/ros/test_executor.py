"""The nodes' executor, which reaches below rclpy's documented interface, on real DDS."""

import pytest

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.formats.messages import topics

pytestmark = pytest.mark.ros

TOPIC = topics.CONFIRMED
PARAMETERS = "rcl_interfaces/srv/GetParameters"


def send(graph, value):
    from rendezvous_planner.ros.shared.factory import make

    graph.send(TOPIC, make(TOPIC.type_name, data=value))


def subscribe(graph, callback, **options):
    from rendezvous_planner.ros.shared.endpoints import create_subscription

    return create_subscription(graph.client.node, TOPIC, callback, **options)


def test_queued_messages_all_arrive_in_order(graph):
    sent = [True, True, False, True, False, False]
    graph.listen(TOPIC)
    for value in sent:
        send(graph, value)
    graph.wait(lambda: len(graph.heard[TOPIC]) == len(sent))
    assert [message.data for message in graph.heard[TOPIC]] == sent


def test_an_input_on_demand_waits_to_be_asked_and_gives_the_newest_once(graph):
    from rendezvous_planner.ros.shared.executor import OnDemand, deliver

    taken = []
    subscription = subscribe(graph, taken.append, depth=1, group=OnDemand())
    graph.listen(TOPIC)
    graph.wait(lambda: graph.connect(TOPIC).get_subscription_count() == 2)
    send(graph, False)
    send(graph, True)
    graph.wait(lambda: len(graph.heard[TOPIC]) == 2)
    assert not graph.client.spin_until(lambda: taken, 0.6)  # past rclpy's own turn
    deliver(subscription)
    deliver(subscription)
    assert [message.data for message in taken] == [True]


def test_a_callback_may_destroy_a_subscription_that_is_ready_too(graph):
    first, second = [], []

    def destroy_the_other(message):
        first.append(message)
        graph.client.node.destroy_subscription(other)

    subscribe(graph, destroy_the_other)
    other = subscribe(graph, second.append)
    graph.wait(lambda: graph.connect(TOPIC).get_subscription_count() == 2)
    send(graph, True)
    graph.wait(lambda: first)
    assert not graph.client.spin_until(lambda: second, 0.1)


def test_a_timer_that_is_always_due_starves_no_message_and_no_service(graph):
    ticks = []
    graph.add("sampler")
    graph.client.node.create_timer(1e-6, lambda: ticks.append(None))
    graph.listen(TOPIC)
    send(graph, True)
    graph.wait(lambda: graph.heard[TOPIC])
    answer = graph.client.call("sampler/get_parameters", PARAMETERS, names=["use_sim_time"])
    assert answer.values[0].bool_value
    assert ticks


@pytest.mark.parametrize("entity", ["timer", "service"])
def test_an_error_in_a_callback_is_not_swallowed(graph, entity):
    from rendezvous_planner.ros.shared.factory import interface

    def fail(*_):
        raise ZeroDivisionError

    if entity == "timer":
        graph.client.node.create_timer(0.01, fail)
    else:
        graph.client.node.create_service(interface("std_srvs/srv/Trigger"), "fail", fail)
    with pytest.raises(ZeroDivisionError):
        graph.client.call("fail")


def test_rclpys_own_executor_still_runs_a_flight(graph):
    from rclpy.executors import SingleThreadedExecutor

    graph.client.executor = SingleThreadedExecutor(context=graph.client.context)
    graph.client.node.executor = graph.client.executor
    graph.add_simulation()
    assert graph.wait_for_phase(Phase.LANDED).outcome == Outcome.DELIVERED

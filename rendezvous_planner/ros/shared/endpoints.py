"""Publishers and subscriptions, made from the table of topics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.ros.shared.factory import interface

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

# rclpy's default event handlers are left out: the executor would poll each at every wake-up, and
# an input that does not match shows in the diagnostics anyway.


def create_publisher(node: Node, topic: Topic) -> Any:
    return node.create_publisher(
        interface(topic.type_name),
        topic.name,
        topic.depth,
        event_callbacks=PublisherEventCallbacks(use_default_callbacks=False),
    )


def create_subscription(
    node: Node,
    topic: Topic,
    callback: Callable[[Message], None],
    depth: int | None = None,
    group: Any = None,
) -> Any:
    """A greater `depth` than the table's is for a listener that wants every message."""
    reliability = ReliabilityPolicy.BEST_EFFORT if topic.best_effort else ReliabilityPolicy.RELIABLE
    return node.create_subscription(
        interface(topic.type_name),
        topic.name,
        callback,
        QoSProfile(depth=depth or topic.depth, reliability=reliability),
        callback_group=group,
        event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
    )

"""Publishers and subscriptions, made from the table of topics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from rendezvous_planner.files.messages.factory import Message
from rendezvous_planner.files.messages.topics import Topic
from rendezvous_planner.nodes.factory import interface


def create_publisher(node: Node, topic: Topic) -> Any:
    return node.create_publisher(interface(topic.type_name), topic.name, topic.depth)


def create_subscription(
    node: Node, topic: Topic, callback: Callable[[Message], None], depth: int | None = None
) -> Any:
    """A greater `depth` than the table's is for a listener that wants every message."""
    reliability = ReliabilityPolicy.BEST_EFFORT if topic.best_effort else ReliabilityPolicy.RELIABLE
    quality = QoSProfile(depth=depth or topic.depth, reliability=reliability)
    return node.create_subscription(interface(topic.type_name), topic.name, callback, quality)

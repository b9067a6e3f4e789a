"""Hands a graph's inputs and decisions to the recorder of a bag."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.formats.bags.contents import requests_shown_by
from rendezvous_planner.formats.bags.recorder import Recorder
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, seconds
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.ros.flights.simulated import Listener

if TYPE_CHECKING:
    from rendezvous_planner.ros.flights.client import Client

_QUEUE_DEPTH = 200
_EARLY_MESSAGES = 5000
_LAST_WORD_S = 1.0


def recording_listener(recorder: Recorder) -> Listener:
    """When it is left, the bag is complete and nothing more is recorded."""

    @contextmanager
    def listen(client: Client, now_s: Callable[[], float]) -> Iterator[None]:
        from rendezvous_planner.ros.shared.endpoints import create_subscription

        recording = _GraphRecording(recorder, now_s)
        subscriptions = []
        for topic in (*topics.INPUTS, *topics.of_further_cars(recorder.cars), *topics.DECISIONS):
            hear = partial(recording.hear, topic)
            # The bytes as they were sent. rclpy's `serialize_message` would leave stray ones at
            # the end of a message with an empty array, which strict readers refuse.
            subscriptions.append(create_subscription(client.node, topic, hear, _QUEUE_DEPTH))
            subscriptions[-1].raw = True
        yield
        # Another subscription may have heard of the landing first.
        client.spin_until(lambda: recording.has_landed, _LAST_WORD_S)
        for each in subscriptions:
            client.node.destroy_subscription(each)
        recorder.close()

    return listen


class _GraphRecording:
    def __init__(self, recorder: Recorder, now_s: Callable[[], float]) -> None:
        self.has_landed = False
        self._recorder, self._now_s = recorder, now_s
        self._status_s = 0.0
        self._unwritten: deque[tuple[Topic, bytes]] = deque(maxlen=_EARLY_MESSAGES)

    def hear(self, topic: Topic, data: bytes) -> None:
        is_forecast = topic is topics.FORECAST
        if is_forecast and not self._recorder.wants_forecast(_decoded(topic, data)):
            return
        status = _decoded(topic, data) if topic is topics.STATUS else None
        if status:
            self._status_s = seconds(status.header.stamp)
            self.has_landed = status.phase == Phase.LANDED
        self._unwritten.append((topic, data))
        time_s = max(self._now_s(), self._status_s)
        if time_s == 0:  # not known yet; a bag that began at 0 could be decades long
            return
        for request in requests_shown_by(status) if status else ():
            self._recorder.add_request(request, time_s, self._status_s)
        while self._unwritten:
            heard, data = self._unwritten.popleft()
            self._recorder.add(heard, time_s, data)


def _decoded(topic: Topic, data: bytes) -> Message:
    from rclpy.serialization import deserialize_message

    from rendezvous_planner.ros.shared.factory import interface

    return deserialize_message(data, interface(topic.type_name))

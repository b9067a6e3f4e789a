"""Hands a graph's inputs and decisions to the recorder of a bag."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from rendezvous_planner.files.bags.contents import requests_shown_by
from rendezvous_planner.files.bags.recorder import Recorder
from rendezvous_planner.files.messages import topics
from rendezvous_planner.files.messages.factory import Message, seconds
from rendezvous_planner.files.messages.topics import Topic
from rendezvous_planner.nodes.simulation import Listener
from rendezvous_planner.planning.states import Phase

if TYPE_CHECKING:
    from rendezvous_planner.nodes.client import Client

_EARLY_MESSAGES = 5000
_LAST_WORD_S = 1.0


def recording_listener(recorder: Recorder) -> Listener:
    @contextmanager
    def listen(client: Client, now_s: Callable[[], float]) -> Iterator[None]:
        recording = _GraphRecording(recorder, now_s)
        for topic in (*topics.INPUTS, *topics.DECISIONS):
            client.listen(topic, partial(recording.hear, topic))
        yield
        # Another subscription may have heard of the landing first.
        client.spin_until(lambda: recording.has_landed, _LAST_WORD_S)

    return listen


class _GraphRecording:
    def __init__(self, recorder: Recorder, now_s: Callable[[], float]) -> None:
        from rclpy.serialization import serialize_message

        self._recorder, self._now_s, self._serialize = recorder, now_s, serialize_message
        self.has_landed = False
        self._status_s = 0.0
        self._unwritten: deque[tuple[Topic, bytes]] = deque(maxlen=_EARLY_MESSAGES)

    def hear(self, topic: Topic, message: Message) -> None:
        if topic is topics.FORECAST and not self._recorder.wants_forecast(message.issued_s):
            return
        if topic is topics.STATUS:
            self._status_s = seconds(message.header.stamp)
        self._unwritten.append((topic, self._serialize(message)))
        time_s = max(self._now_s(), self._status_s)
        if time_s == 0:  # not known yet; a bag that began at 0 could be decades long
            return
        while self._unwritten:
            heard, data = self._unwritten.popleft()
            self._recorder.add(heard, time_s, data)
        if topic is topics.STATUS:
            self.has_landed = message.phase == Phase.LANDED
            for request in requests_shown_by(message):
                self._recorder.add_request(request, time_s, self._status_s)

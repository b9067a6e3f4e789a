"""The service `next_parcel`: checks the order, and passes it on to every node."""

from __future__ import annotations

from operator import attrgetter

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.ros.shared.factory import interface, make
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.shared.parameters import load_afresh

_DECIDE_WHAT_RUNS = ("vehicle.source", "autopilot.use_clock", "autopilot.simulated_car")


class NextParcel:
    def __init__(self, node: MissionNode) -> None:
        self._node, self._orders = node, node.publisher(topics.NEXT_FLIGHT)
        kind = interface("rendezvous_planner/srv/NextParcel")
        node.create_service(kind, "next_parcel", self._answer)

    def _answer(self, request: Message, response: Message) -> Message:
        source = request.mission or self._node.options.mission
        response.message = self._why_not(source)
        response.success = not response.message
        if response.success:
            self._orders.publish(make(topics.NEXT_FLIGHT.type_name, data=source))
        return response

    def _why_not(self, source: str) -> str:
        if self._node.is_flying():
            return "the aircraft has not landed, or its mission has not ended"
        try:
            new, old = load_afresh(self._node, source).settings, self._node.mission.settings
        except InputError as error:
            return str(error)
        changed = [
            name for name in _DECIDE_WHAT_RUNS if attrgetter(name)(new) != attrgetter(name)(old)
        ]
        return f"{source} changes {', '.join(changed)}, which needs a relaunch" if changed else ""

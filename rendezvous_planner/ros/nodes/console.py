"""The node `console`: the flight's topics in, two pages out; and the operator's orders."""

from __future__ import annotations

import threading
from functools import partial
from typing import Any

from rendezvous_planner.formats.tokens import Role, given_tokens
from rendezvous_planner.ros.shared.factory import interface
from rendezvous_planner.ros.shared.inputs import Diagnosis
from rendezvous_planner.ros.shared.mission_node import MissionNode
from rendezvous_planner.ros.shared.onlooker import FOR_THE_OPERATOR, Onlooker
from rendezvous_planner.ui.console.picture import ABORT, NEXT_PARCEL, START, Flight
from rendezvous_planner.ui.console.site import open_console
from rendezvous_planner.world.settings.address import Address

_TRIGGER = "std_srvs/srv/Trigger"
# Each calls the service of its name, which is of this type.
_ORDERS = {START: _TRIGGER, ABORT: _TRIGGER, NEXT_PARCEL: "rendezvous_planner/srv/NextParcel"}
_ANSWER_WITHIN_S = 5.0


class ConsoleNode(MissionNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("console", **node_arguments)
        orders = {
            each: partial(_call, self.create_client(interface(kind), each.name))
            for each, kind in _ORDERS.items()
        }
        flight = Flight(self.mission, Onlooker(self, FOR_THE_OPERATOR).picture, orders)
        self.server = open_console(Address.parse(self.options.console_url), given_tokens(), flight)
        page = f"{self.server.address}/${Role.OPERATOR.variable}/{Role.OPERATOR.value}"
        self.get_logger().info(f"the operator's page is {page}")
        if self.server.fingerprint:
            self.get_logger().info(f"the certificate's SHA-256 is {self.server.fingerprint}")

    def destroy_node(self) -> None:
        self.server.close()
        super().destroy_node()

    def diagnose(self, diagnosis: Diagnosis) -> None:
        for reason, count in self.server.refused.items():
            diagnosis.values[f"refused: {reason}"] = str(count)


def _call(client: Any) -> str:
    """Gives the reason for refusing, or nothing. An order is never kept for a later supervisor."""
    if not client.service_is_ready():
        return "the supervisor cannot be reached"
    answered = threading.Event()
    call = client.call_async(client.srv_type.Request())
    call.add_done_callback(lambda _: answered.set())
    if not answered.wait(_ANSWER_WITHIN_S):
        client.remove_pending_request(call)
        return "the supervisor did not answer, and may or may not have obeyed"
    return "" if call.result().success else str(call.result().message or "refused")

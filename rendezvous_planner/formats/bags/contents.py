"""What a flight's bag holds besides the graph's own topics."""

from __future__ import annotations

from rendezvous_planner.autonomy.states import Phase, Reason
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.topics import Topic

FORMAT = 1

MISSION = Topic("recording/mission", "std_msgs/msg/String")
START = Topic("recording/start", "builtin_interfaces/msg/Time")
ABORT = Topic("recording/abort", "builtin_interfaces/msg/Time")


def requests_shown_by(status: Message) -> list[Topic]:
    """The requests that a MissionStatus shows to have been obeyed. Nobody can overhear a call."""
    shown = {START: status.phase != Phase.IDLE, ABORT: status.reason == Reason.REQUESTED}
    return [request for request, is_shown in shown.items() if is_shown]

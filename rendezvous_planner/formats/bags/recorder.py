"""Records a flight: from the ticks of one process, or from messages heard in a graph."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rendezvous_planner.autonomy.driver.values import Forecast
from rendezvous_planner.autonomy.loop import Inputs
from rendezvous_planner.autonomy.values import Cycle
from rendezvous_planner.formats.bags import contents
from rendezvous_planner.formats.bags.briefing import Briefing
from rendezvous_planner.formats.bags.spool import Spool
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import Message, stamp
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.formats.messages.typestore import make, typestore
from rendezvous_planner.world.mission import Mission

_JUMP_BACK_NS = 500_000_000


class Recorder:
    """A context manager. Whatever happens to the disk, it neither raises nor waits."""

    def __init__(self, folder: Path, mission: Mission, briefing: Briefing) -> None:
        self._settings, self.cars = mission.settings, len(mission.settings.driver.names)
        self._origin_m = standard.odometry_origin_m(mission)
        # The mission is a topic, as that survives `ros2 bag convert`. This is for a quick look.
        about = {"format": str(briefing.format), "name": briefing.name, "mission": briefing.text}
        self._unsent = _serialized(
            contents.MISSION, make("std_msgs/msg/String", data=briefing.as_json())
        )
        self._spool = Spool(folder, {"rendezvous_planner": about})
        self._time_ns = self._shift_ns = 0
        self._requests: set[Topic] = set()
        self._issue = math.nan, 0

    def __enter__(self) -> Recorder:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._spool.close()

    def add(self, topic: Topic, time_s: float, data: bytes) -> None:
        """A message in CDR. The time of recording runs on even if ROS time jumps back."""
        time_ns = round(time_s * 1e9) + self._shift_ns
        if time_ns < self._time_ns - _JUMP_BACK_NS:
            self._shift_ns += self._time_ns - time_ns
        self._time_ns = max(self._time_ns, time_ns)
        if self._unsent:
            self._spool.add(contents.MISSION, self._time_ns, self._unsent)
            self._unsent = b""
        self._spool.add(topic, self._time_ns, data)

    def add_request(self, request: Topic, time_s: float, made_s: float) -> None:
        """Only the first of each kind counts, as both are latched."""
        if request not in self._requests:
            self._requests.add(request)
            self.add(request, time_s, _serialized(request, stamp(make, made_s)))

    def wants_forecast(self, forecast: Forecast | Message) -> bool:
        """True once for each full cycle. Between them only the car's state is new."""
        issue = forecast.issued_s, int(forecast.car.condition)
        is_new, self._issue = issue != self._issue, issue
        return is_new

    def add_tick(self, inputs: Inputs, cycle: Cycle) -> None:
        """Records what the nodes would have published."""
        if self._spool.has_stopped:
            return
        for request, is_made in ((contents.START, inputs.start), (contents.ABORT, inputs.abort)):
            if is_made:
                self.add_request(request, inputs.time_s, inputs.time_s)
        for topic, message in (*self._inputs(inputs), *self._decisions(cycle)):
            self.add(topic, inputs.time_s, _serialized(topic, message))

    def _inputs(self, inputs: Inputs) -> Iterator[tuple[Topic, Message]]:
        for fix in inputs.fixes:
            positions, velocities = topics.CARS[fix.car]
            if fix.velocity_mps is not None:
                yield velocities, standard.velocity_to_message(make, fix.time_s, fix.velocity_mps)
            yield positions, standard.fix_to_message(make, fix)
        for sighting in inputs.sightings:
            yield topics.MARKER, standard.sighting_to_message(make, sighting)
        if inputs.battery:
            full_j = self._settings.uas.energy_j
            yield topics.BATTERY, standard.battery_to_message(make, inputs.battery, full_j)
        if inputs.autopilot:
            yield topics.AUTOPILOT, to_message(make, inputs.autopilot)
        yield topics.CONFIRMED, make(topics.CONFIRMED.type_name, data=inputs.handover_confirmed)
        if inputs.uas.time_s == inputs.time_s:  # or else odometry has a gap
            uas = replace(inputs.uas, position_m=inputs.uas.position_m - self._origin_m)
            yield topics.ODOMETRY, standard.odometry_to_message(make, uas)

    def _decisions(self, cycle: Cycle) -> Iterator[tuple[Topic, Message]]:
        plan, status = cycle.plan, cycle.status
        if cycle.car:
            yield topics.ESTIMATE, to_message(make, cycle.car)
        if self.wants_forecast(cycle.forecast):
            yield topics.FORECAST, to_message(make, cycle.forecast)
        if cycle.candidates.time_s == status.time_s:  # on the way home they are not made anew
            yield topics.CANDIDATES, to_message(make, cycle.candidates)
        yield topics.PLAN, to_message(make, plan)
        yield topics.ACCEL, standard.accel_to_message(make, plan.time_s, plan.accel_mps2)
        yield (
            topics.COMMAND,
            standard.velocity_to_message(make, plan.time_s, plan.setpoint_mps, plan.climb_mps),
        )
        yield topics.RELEASE, make(topics.RELEASE.type_name, data=bool(status.release))
        # Last, so that wherever the bag is cut, each status has the inputs that it came from.
        yield topics.STATUS, to_message(make, status)


def _serialized(topic: Topic, message: Message) -> bytes:
    return bytes(typestore().serialize_cdr(message, topic.type_name))

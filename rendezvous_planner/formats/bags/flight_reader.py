"""Reads a recorded flight, or a recorded car, from any bag."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from rendezvous_planner.autonomy.driver.values import Condition, Fix
from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import AutopilotState, BatteryReading, Stage, UasState
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags import contents
from rendezvous_planner.formats.bags.briefing import Briefing
from rendezvous_planner.formats.bags.recording import Recording, Standing
from rendezvous_planner.formats.bags.source import Bag
from rendezvous_planner.formats.bags.timeline import Timed, Timeline, build_timeline
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.formats.messages.pairing import FixPairing
from rendezvous_planner.formats.messages.topics import Topic
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array

_Data = TypeVar("_Data")

_TO_FORECAST_S = 0.19  # the longest from a fix to the forecast that shows it


def read_briefing(bag: Bag, roles: Mapping[Topic, str]) -> Briefing | None:
    if contents.MISSION not in roles:
        return None
    message = next(bag.messages([roles[contents.MISSION]]))
    return Briefing.parse(getattr(message.data, "data", ""), bag.path)


def read_recording(
    bag: Bag, roles: Mapping[Topic, str], mission: Mission, flown: Mission
) -> Recording:
    """In the frame of `mission`. `flown` is the mission that it was recorded under."""
    names = [name for role, name in roles.items() if role is not contents.MISSION]
    leader = roles.get(topics.STATUS) or roles[topics.FIX]
    timeline = build_timeline(list(bag.messages(names, as_written=True)), leader)
    reader = _Reader(bag, roles, timeline)
    start_ns = reader.request_ns(contents.START)
    began_ns = timeline.by_topic[leader][0].heard_ns if start_ns is None else start_ns
    reader = replace(reader, zero_ns=began_ns // 1000 * 1000)  # a simulator's clock starts at 1 ns
    abort_ns = reader.request_ns(contents.ABORT)
    origin_m = _odometry_origin_m(mission, flown)
    seen_s, fixes, unused = _first_seen_s(reader), [], 0
    for car, (positions, velocities) in enumerate(
        topics.CARS[: len(mission.settings.driver.names)]
    ):
        heard = reader.read(positions, partial(_fix, car))
        used = [fix for fix in heard if fix.time_s >= seen_s]
        fixes += _paired(used, reader.read(velocities, _velocity))
        unused += len(heard) - len(used)
    notes = [*(f"{warning}." for warning in bag.warnings), *timeline.notes]
    if unused:
        notes.append(f"Fixes left out, as the recorded driver model did not use them: {unused}.")
    return Recording(
        fixes=sorted(fixes, key=lambda each: each.time_s),
        odometry=reader.read(topics.ODOMETRY, lambda t, m: _odometry(t, m, origin_m)),
        battery=reader.read(topics.BATTERY, lambda t, m: _battery(t, m, mission, flown)),
        autopilot=reader.read(topics.AUTOPILOT, _autopilot),
        sightings=reader.read(
            topics.MARKER, lambda t, m: replace(standard.sighting_from_message(m), time_s=t)
        ),
        winds=reader.read(
            topics.WIND, lambda t, m: replace(standard.wind_from_message(m), time_s=t)
        ),
        confirmations=reader.read(topics.CONFIRMED, lambda _, message: bool(message.data)),
        setpoints=reader.read(topics.COMMAND, lambda _, m: standard.velocity_from_message(m)),
        standings=[each.data for each in reader.read(topics.STATUS, _standing)],
        is_started=start_ns is not None or topics.STATUS not in roles,
        abort_s=math.inf if abort_ns is None else reader.seconds(abort_ns),
        is_cut=bool(bag.warnings),
        notes=tuple(notes),
    )


@dataclass(frozen=True)
class _Reader:
    bag: Bag
    roles: Mapping[Topic, str]
    timeline: Timeline
    zero_ns: int = 0

    def seconds(self, time_ns: int) -> float:
        return (time_ns - self.zero_ns) / 1_000_000_000

    def read(
        self, role: Topic, convert: Callable[[float, Message], _Data | None]
    ) -> list[Heard[_Data]]:
        """`convert` takes the stamp and the message, and gives None for one to pass over."""
        heard = []
        for each in self._timed(role):
            try:
                data = convert(self.seconds(each.stamp_ns), each.message.data)
            except (AttributeError, TypeError, ValueError, IndexError) as error:
                cause = f"is not the {role.type_name} that this release knows: {error}"
                raise InputError(self.bag.path, cause, self.roles[role]) from None
            if data is not None:
                heard.append(Heard(self.seconds(each.heard_ns), data))
        return heard

    def request_ns(self, request: Topic) -> int | None:
        """As recorded; in a bag made by `ros2 bag record`, as the status shows it."""
        shown = self.read(topics.STATUS, lambda _, message: contents.requests_shown_by(message))
        statuses = zip(self._timed(topics.STATUS), shown, strict=True)
        made = self._timed(request) or [timed for timed, each in statuses if request in each.data]
        return made[0].stamp_ns if made else None

    def _timed(self, role: Topic) -> Sequence[Timed]:
        return self.timeline.by_topic.get(self.roles.get(role, ""), ())


def _first_seen_s(reader: _Reader) -> float:
    """A recorder may hear the car well before the driver model, which is slower to start."""
    seen = reader.read(topics.FORECAST, lambda _, m: m.car.condition != Condition.UNSEEN)
    if not seen or seen[0].data:
        return -math.inf
    return next((each.time_s for each in seen if each.data), -math.inf) - _TO_FORECAST_S


# This package's messages are read field by field, so that one added later breaks no old bag.


def _standing(time_s: float, message: Message) -> Standing:
    return Standing(
        time_s,
        Phase(message.phase),
        Outcome(message.outcome),
        Reason(message.reason),
        bool(message.release),
        bool(message.committed),
        float(message.decision_risk_j),
    )


def _autopilot(time_s: float, message: Message) -> AutopilotState:
    return AutopilotState(time_s, Stage(message.stage), message.not_ready, bool(message.overridden))


def _fix(car: int, time_s: float, message: Message) -> Fix:
    return replace(standard.fix_from_message(message), time_s=time_s, car=car)


def _velocity(time_s: float, message: Message) -> tuple[float, Array]:
    return time_s, standard.velocity_from_message(message)


def _odometry(time_s: float, message: Message, origin_m: Array) -> UasState | None:
    uas = standard.odometry_from_message(message, origin_m)
    return uas and replace(uas, time_s=time_s)


def _battery(time_s: float, message: Message, mission: Mission, flown: Mission) -> BatteryReading:
    """With another `uas.energy_j`, the same joules are drawn from that battery."""
    full_j = flown.settings.uas.energy_j
    recorded = standard.battery_from_message(message, full_j)
    energy_j = np.maximum(recorded.energy_j + (mission.settings.uas.energy_j - full_j), 0.0)
    return BatteryReading(time_s, float(energy_j), recorded.fault)  # a NaN is kept


def _odometry_origin_m(mission: Mission, flown: Mission) -> Array:
    origin_m = standard.odometry_origin_m(flown)
    if mission.frame == flown.frame:
        return origin_m
    return mission.frame.to_local(*flown.frame.to_geodetic(origin_m))


def _paired(
    fixes: list[Heard[Fix]], velocities: list[Heard[tuple[float, Array]]]
) -> list[Heard[Fix]]:
    """Each fix with the velocity measured with it, as the driver model's node joins them."""

    def joined() -> Iterator[Fix]:
        pairing = FixPairing()
        arrivals: list[Heard[Fix | tuple[float, Array]]] = [*velocities, *fixes]
        for each in sorted(arrivals, key=lambda each: each.time_s):
            if isinstance(each.data, Fix):
                yield from pairing.add_fix(each.data)
            else:
                yield from pairing.add_velocity(*each.data)
        yield from pairing.flush()

    return [Heard(alone.time_s, fix) for alone, fix in zip(fixes, joined(), strict=True)]

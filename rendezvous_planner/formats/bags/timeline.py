"""Puts a bag's messages on one clock.

A message has a time of recording and often a stamp. They may be on different clocks that run at
different rates, and a stamp may be 0. One topic leads: its stamps are taken to be ROS time.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rendezvous_planner.formats.bags.source import Message

_Times = NDArray[np.int64]  # in nanoseconds, which a float cannot hold since 1970

_NS_PER_S = 1_000_000_000
_JUMP_BACK_NS = _NS_PER_S // 2  # as for the nodes, which reset at this
_JUMP_AHEAD_NS = 1800 * _NS_PER_S
_AT_ONCE_NS = 150_000_000  # a message recorded this near its stamp was not late
_OTHER_CLOCK_NS = 10 * _NS_PER_S


@dataclass(frozen=True)
class Timed:
    heard_ns: int
    stamp_ns: int  # the same, for a message that has no stamp fit to use
    message: Message


@dataclass(frozen=True)
class Timeline:
    by_topic: Mapping[str, Sequence[Timed]]  # each in the order heard
    notes: tuple[str, ...]


def build_timeline(as_written: Sequence[Message], leader: str) -> Timeline:
    """Where time jumps, only the longest stretch is kept."""
    messages = sorted(_unwound(as_written), key=lambda message: message.time_ns)
    recorded_ns, clock_ns = _clock([each for each in messages if each.topic == leader])
    steps_ns = np.diff(_steadied(clock_ns))
    jumps = np.flatnonzero((steps_ns < -_JUMP_BACK_NS) | (steps_ns > _JUMP_AHEAD_NS)) + 1
    stretches = np.split(np.arange(len(clock_ns)), jumps)
    number, kept = max(enumerate(stretches, 1), key=lambda pair: len(pair[1]))
    notes = []
    if len(jumps):
        notes.append(
            f"Time jumps in the bag. Of {len(stretches)} stretches the longest, "
            f"number {number}, is replayed."
        )
        first_ns = recorded_ns[kept[0]] if number > 1 else messages[0].time_ns
        last_ns = recorded_ns[kept[-1]] if number < len(stretches) else messages[-1].time_ns
        messages = [each for each in messages if first_ns <= each.time_ns <= last_ns]
    recorded_ns, clock_ns = recorded_ns[kept], _steadied(clock_ns[kept])
    by_topic = {}
    for topic in sorted({message.topic for message in messages}):
        own = [message for message in messages if message.topic == topic]
        heard_ns = _in_ros_time(_times(each.time_ns for each in own), recorded_ns, clock_ns)
        by_topic[topic], note = _timed(own, heard_ns)
        notes += [note] * bool(note)
    return Timeline(by_topic, tuple(notes))


def _unwound(messages: Sequence[Message]) -> Iterable[Message]:
    """A recorder on a looping /clock goes back in time. Each pass is put long after the last."""
    newest_ns: dict[str, int] = {}
    for message in messages:
        if message.time_ns < newest_ns.get(message.topic, message.time_ns) - _JUMP_BACK_NS:
            break
        newest_ns[message.topic] = message.time_ns
    else:
        return messages  # which may well have been written one topic after another
    steps_ns = np.diff(_times(each.time_ns for each in messages), prepend=messages[0].time_ns)
    shifts_ns = np.cumsum(np.where(steps_ns < -_JUMP_BACK_NS, 2 * _JUMP_AHEAD_NS - steps_ns, 0))
    return [
        replace(message, time_ns=message.time_ns + int(shift_ns))
        for message, shift_ns in zip(messages, shifts_ns, strict=True)
    ]


def _clock(leading: Sequence[Message]) -> tuple[_Times, _Times]:
    """Times of recording, and the ROS time at each."""
    recorded_ns = _times(each.time_ns for each in leading)
    stamps_ns = _times(map(_stamp_ns, leading))
    if not _are_stamps(stamps_ns):
        return recorded_ns, recorded_ns
    # A 0 is a stamp left out, unless a simulated clock is seen to go on from it.
    next_ns = np.append(stamps_ns[1:], 0)
    usable = (stamps_ns != 0) | ((next_ns > 0) & (next_ns <= _NS_PER_S))
    return recorded_ns[usable], stamps_ns[usable]


def _steadied(stamps_ns: _Times) -> _Times:
    """The median of five leaves a rising series as it is, and takes a wild stamp out."""
    return np.sort(sliding_window_view(np.pad(stamps_ns, 2, mode="edge"), 5))[:, 2]


def _in_ros_time(times_ns: _Times, recorded_ns: _Times, clock_ns: _Times) -> _Times:
    offsets_ns = clock_ns - recorded_ns
    drift_ns = np.interp(
        times_ns - recorded_ns[0], recorded_ns - recorded_ns[0], offsets_ns - offsets_ns[0]
    )
    return times_ns + offsets_ns[0] + drift_ns.round().astype(np.int64)


def _timed(messages: Sequence[Message], heard_ns: _Times) -> tuple[list[Timed], str]:
    stamps_ns, note = _times(map(_stamp_ns, messages)), ""
    if not _are_stamps(stamps_ns):
        stamps_ns = heard_ns
    elif abs(lag_ns := np.median((heard_ns - stamps_ns)[stamps_ns != 0])) > _OTHER_CLOCK_NS:
        stamps_ns = heard_ns
        note = (
            f"{messages[0].topic} is stamped {abs(lag_ns) / _NS_PER_S:,.0f} s from the flight's "
            "clock, so its times of recording are used."
        )
    stamps_ns = np.where(stamps_ns == 0, heard_ns, stamps_ns)
    heard_ns = np.where(abs(heard_ns - stamps_ns) <= _AT_ONCE_NS, stamps_ns, heard_ns)
    timed = map(Timed, heard_ns.tolist(), stamps_ns.tolist(), messages)
    return sorted(timed, key=lambda each: each.heard_ns), note


def _are_stamps(stamps_ns: _Times) -> bool:
    """Some drivers never fill in the stamp, or never change it."""
    is_stuck = len(stamps_ns) > 1 and np.ptp(stamps_ns) == 0
    return 2 * int(np.count_nonzero(stamps_ns)) >= len(stamps_ns) and not is_stuck


def _stamp_ns(message: Message) -> int:
    data = message.data
    time = data.header.stamp if hasattr(data, "header") else data
    return int(time.sec) * _NS_PER_S + int(time.nanosec) if hasattr(time, "nanosec") else 0


def _times(times_ns: Iterable[int]) -> _Times:
    return np.fromiter(times_ns, dtype=np.int64)

"""The share of a full battery that is left, from BATTERY_STATUS."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4.link import Packet

_HALF_STEP = 0.005  # the autopilot rounds to whole percent
_NO_CELL_MV = 65_535
_J_PER_HJ = 100.0
_COULOMBS_PER_MAH = 3.6
_NOT_FOR_FLIGHT = (mavlink.MAV_BATTERY_FUNCTION_AVIONICS, mavlink.MAV_BATTERY_FUNCTION_PAYLOAD)


@dataclass(frozen=True)
class Charge:
    """Each is NaN when unknown."""

    share: float
    voltage_v: float
    current_a: float  # drawn from the battery


class BatteryGauge:
    """The emptiest of the batteries that fly the aircraft: `numbers`, or else all that may.

    One that is unplugged or silent drops out. If it was named, the level is unknown on the ground.
    """

    def __init__(self, full_j: float, timeout_s: float, numbers: Collection[int] | None) -> None:
        self._full_j, self._timeout_s, self._numbers = full_j, timeout_s, numbers
        self._packs: dict[int, _Pack] = {}
        self._share = math.nan  # the last that was known
        self._withheld = 0.0
        self.lost_in_flight: set[int] = set()

    def read(self, report: Packet, now_s: float, *, airborne: bool) -> Charge | None:
        """None for a battery that does not count."""
        number = report.id + 1  # as PX4 numbers them
        if self._numbers is None and report.battery_function in _NOT_FOR_FLIGHT:
            return None
        if self._numbers is not None and number not in self._numbers:
            return None
        before = set(self._packs)
        self._update(number, report, now_s)
        lost = self.lost_in_flight | before if airborne else set()
        self.lost_in_flight = lost - self._packs.keys()
        if not self._packs or not (airborne or self._packs.keys() >= set(self._numbers or ())):
            return Charge(math.nan, _voltage_v(report), _current_a(report))
        if number not in self._packs and before == self._packs.keys():
            return None  # an empty bay must not make the others' readings look new
        emptiest = min(self._packs.values(), key=lambda pack: pack.share)
        if not self.lost_in_flight:
            self._withheld = 0.0
        elif before != self._packs.keys():  # losing the emptiest battery adds no energy
            self._withheld = max(emptiest.share - self._share, 0.0)
        self._share = max(emptiest.share - self._withheld, 0.0)
        return Charge(self._share, _voltage_v(emptiest.report), _current_a(emptiest.report))

    def _update(self, number: int, report: Packet, now_s: float) -> None:
        last = self._packs.pop(number, None)
        self._packs = {
            each: pack
            for each, pack in self._packs.items()
            if abs(now_s - pack.time_s) <= self._timeout_s
        }
        if _is_known(report):
            self._packs[number] = _Pack(now_s, report, self._refined(report, last))

    def _refined(self, report: Packet, last: _Pack | None) -> float:
        """Whole percent, with the measured consumption filling in between the steps."""
        level = report.battery_remaining / 100
        if last is None or math.isnan(used_j := _used_j(last.report, report)):
            return level
        lowest, highest = max(level - _HALF_STEP, 0.0), min(level + _HALF_STEP, 1.0)
        return min(max(last.share - used_j / self._full_j, lowest), highest)


@dataclass(frozen=True)
class _Pack:
    time_s: float
    report: Packet
    share: float


def _is_known(report: Packet) -> bool:
    return bool(0 <= report.battery_remaining <= 100)


def _used_j(before: Packet, after: Packet) -> float:
    """NaN unless the autopilot measures it. Without a current sensor, PX4 counts 0 for ever."""
    if 0 <= before.energy_consumed <= after.energy_consumed and after.energy_consumed > 0:
        return (after.energy_consumed - before.energy_consumed) * _J_PER_HJ
    if 0 <= before.current_consumed <= after.current_consumed and after.current_consumed > 0:
        used_mah = after.current_consumed - before.current_consumed
        return used_mah * _COULOMBS_PER_MAH * _voltage_v(after)
    return math.nan


def _voltage_v(report: Packet) -> float:
    cells_mv = [each for each in (*report.voltages, *report.voltages_ext) if each != _NO_CELL_MV]
    return sum(cells_mv) / 1000 or math.nan


def _current_a(report: Packet) -> float:
    """PX4 sends -100 for an unknown current, where MAVLink prescribes -1."""
    return report.current_battery / 100 if report.current_battery >= 0 else math.nan

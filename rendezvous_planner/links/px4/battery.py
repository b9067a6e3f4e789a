"""The share of a full battery that is left, from BATTERY_STATUS."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rendezvous_planner.links.px4.link import Packet

_HALF_STEP = 0.005  # the autopilot rounds to whole percent
_NO_CELL_MV = 65_535
_J_PER_HJ = 100.0
_COULOMBS_PER_MAH = 3.6


@dataclass(frozen=True)
class Charge:
    """Each is NaN when unknown."""

    share: float
    voltage_v: float
    current_a: float  # drawn from the battery


class BatteryGauge:
    """The emptiest battery. One that has been known and no longer is makes the whole unknown."""

    def __init__(self, full_j: float) -> None:
        self._full_j = full_j
        self._packs: dict[int, _Pack] = {}

    def read(self, report: Packet) -> Charge:
        if _is_known(report) and report.id not in self._packs:
            self._packs[report.id] = _Pack(self._full_j)
        if report.id in self._packs:
            self._packs[report.id].update(report)
        shares = [pack.share for pack in self._packs.values()]
        known = shares and not any(map(math.isnan, shares))
        # PX4 sends -100 for an unknown current, where MAVLink prescribes -1.
        current_a = report.current_battery / 100 if report.current_battery >= 0 else math.nan
        return Charge(min(shares) if known else math.nan, _voltage_v(report), current_a)


class _Pack:
    """Whole percent, with the measured consumption filling in between the steps."""

    def __init__(self, full_j: float) -> None:
        self.share = math.nan
        self._full_j = full_j
        self._last: Packet | None = None

    def update(self, report: Packet) -> None:
        if not _is_known(report):
            self.share, self._last = math.nan, None
            return
        level = report.battery_remaining / 100
        used_j = _used_j(self._last, report) if self._last else math.nan
        if math.isnan(used_j):
            self.share = level
        else:
            lowest, highest = max(level - _HALF_STEP, 0.0), min(level + _HALF_STEP, 1.0)
            self.share = min(max(self.share - used_j / self._full_j, lowest), highest)
        self._last = report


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

"""Tells a table's vehicles and trips apart, by a column's name or by what its rows do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.formats.tables.names import Meaning, vocabulary
from rendezvous_planner.formats.tables.table import Columns, Table
from rendezvous_planner.formats.tracks.columns import given_column
from rendezvous_planner.formats.tracks.fixes import Fixes, Reading
from rendezvous_planner.formats.tracks.motion import detours_m

Rows = NDArray[np.intp]

_VEHICLE = Meaning(
    vocabulary(
        "vehicle vehicleid veh device deviceid car taxi truck bus unit asset tracker imei vin"
        " plate trip tripid trajectory traj"
    ),
    vocabulary("id name no number nr licence license serial"),
)
# Such a column may as well number the legs of one drive, so its values must also take turns.
_OWNER = Meaning(
    vocabulary("id uid uuid name user userid username driver track trackid session"),
    vocabulary("no number nr fid"),
)
_IS_MEASURED = re.compile(r"-?\d+[.,]\d*[1-9]\d*")  # A column named Trip may be an odometer.
_MAX_SUSPECTS = 12
_APART_M = 10.0


class Vehicles:
    def __init__(self, table: Table, taken: Collection[int], reading: Reading) -> None:
        self._header, self._reading = table.header, reading
        given = given_column(table, "vehicle_column", reading)
        self._named = _VEHICLE.exact(table.header.names)[:3] if given is None else [given]
        others = (c for c in range(len(table.header.names)) if c not in {*taken, *self._named})
        suspects = [column for column in others if _may_be_labels(table.sample_of(column))]
        # Those that vary come first: the sample may end before the second vehicle starts.
        suspects.sort(key=lambda column: len(set(table.sample_of(column))) < 2)
        self._suspects = suspects[:_MAX_SUSPECTS]

    def indices(self) -> set[int]:
        return {*self._named, *self._suspects}

    def unmask(self, columns: Columns, fixes: Fixes, rows: Rows) -> None:
        """Looks for a column whose values part a zigzag through these rows into smooth drives."""
        rows = rows[np.isfinite(fixes.lat_deg + fixes.lon_deg)[rows] & (fixes.lat_deg[rows] != 0)]
        if not self._suspects or len(rows) < 4:
            return
        path = fixes[rows]
        length_m = path.steps_m().sum()
        zigzags = detours_m(path).sum() >= 0.1 * length_m
        owners = _OWNER.exact(self._header.names)
        lengths_m = {}
        for column in (each for each in self._suspects if zigzags or each in owners):
            labels = np.unique(_labels(columns, column)[rows], return_inverse=True)[1]
            order = np.argsort(labels, kind="stable")
            is_own = np.diff(labels[order]) == 0
            own_m = path[order].steps_m()[is_own].sum()
            # How far one car would get over all these rows, at the pace that each keeps.
            single_m = own_m * len(rows) / max(1, np.diff(order)[is_own].sum())
            longest_m = 1.1 * min(own_m, single_m) if column in owners else 1.5 * own_m
            switches = np.count_nonzero(np.diff(labels))
            if switches >= 2 * labels.max() + 2 and length_m > longest_m + _APART_M * switches:
                lengths_m[column] = labels.max(), own_m
        if lengths_m:
            self._named.append(min(lengths_m, key=lengths_m.__getitem__))
            self._suspects = []

    def drives(self, columns: Columns) -> list[Rows]:
        """The rows of the vehicle that was asked for, or else of each that is known so far."""
        rows = np.arange(len(columns.lines))
        labels = {column: _labels(columns, column) for column in self._named}
        if (column := self._holding_wanted(labels)) is not None:
            wanted = self._reading.settings.vehicle
            self._reading.how["vehicle"] = f"{self._header.names[column]} = {wanted}"
            rows = rows[labels[column] == wanted]
            if not self._reading.takes_many:
                return [rows]
        keys = [each[rows] for each in labels.values() if len(self._names(each[rows])) > 1]
        drives: dict[tuple[str, ...], list[int]] = {}
        for row, *key in zip(rows.tolist(), *keys, strict=True) if keys else ():
            drives.setdefault(tuple(key), []).append(row)
        return [np.array(each) for each in drives.values()] or [rows]

    def refuse_doubt(self, columns: Columns) -> None:
        """Unless it is clear which drives are wanted."""
        reading, wanted = self._reading, self._reading.settings.vehicle
        labels = {column: _labels(columns, column) for column in self._named}
        if self._holding_wanted(labels) is not None:
            return
        for column, names in ((column, self._names(each)) for column, each in labels.items()):
            if (len(names) > 1 and not reading.takes_many) or (wanted and names):
                listing = ", ".join(name[:40] for name in names[:10]) + ", ..." * (len(names) > 10)
                lacks = f"no {wanted}, only " if wanted else "several drives: "
                cause = f"column {self._header.label(column)} has {lacks}{listing}"
                raise reading.ambiguous(cause, "vehicle", names[0][:40])
        if wanted and not labels:
            cause = f"no column of vehicles is known, to find {wanted} in"
            raise reading.ambiguous(cause, "vehicle_column", "NAME")

    def _holding_wanted(self, labels: dict[int, NDArray[np.object_]]) -> int | None:
        wanted = self._reading.settings.vehicle
        return next((column for column, each in labels.items() if wanted in each), None)

    def _names(self, labels: NDArray[np.object_]) -> list[str]:
        # A name that appears once is a note or a total, and not a drive.
        names = [name for name, count in Counter(labels).items() if name and count > 1]
        is_measured = any(map(_IS_MEASURED.fullmatch, names))
        return [] if is_measured and not self._reading.settings.vehicle_column else names


def _may_be_labels(cells: list[str]) -> bool:
    distinct = set(cells)
    return 0 < 2 * len(distinct) <= len(cells) and not any(map(_IS_MEASURED.fullmatch, distinct))


def _labels(columns: Columns, column: int) -> NDArray[np.object_]:
    return np.array([cell.strip() for cell in columns.cells(column)], dtype=object)

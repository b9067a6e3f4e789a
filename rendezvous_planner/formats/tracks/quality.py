"""Which fixes a file itself marks as void or coarse."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.formats.tables.names import Meaning, vocabulary, words
from rendezvous_planner.formats.tables.numbers import numbers
from rendezvous_planner.formats.tables.table import Columns, Header
from rendezvous_planner.formats.tracks.fixes import Mask
from rendezvous_planner.world.vectors import Array

FROM_NETWORK = "position from the network, not from satellites"
COARSE = "accuracy far worse than the rest"

_OF_A_FIX = vocabulary("gps gnss field location position")
_STATUS = Meaning(
    vocabulary("valid validity fix status quality fixtype"), _OF_A_FIX | vocabulary("type mode is")
)
_SATELLITES = Meaning(
    vocabulary("sat sats satellites nsat nsats numsats sv svs"),
    _OF_A_FIX | vocabulary("n num number of used visible count"),
)
_SOURCE = Meaning(vocabulary("provider source src"), _OF_A_FIX)
_ACCURACY = Meaning(vocabulary("accuracy"), _OF_A_FIX | vocabulary("horizontal h m meters metres"))

_NO_FIX = {"no fix", "nofix", "no_fix", "no gps", "no_gps", "v", "void", "invalid", "-1"}
_NO = {"none", "false", "no"}
_NETWORK = {"network", "nlp", "cell", "cellular", "gsm", "lbs", "wifi", "wi-fi", "wlan"}
_BLENDED = {"fused", "flp", "passive"}
_COARSE_M, _COARSE_RATIO = 50.0, 10.0


@dataclass(frozen=True)
class QualityColumns:
    statuses: dict[int, str]  # with their names
    satellites: list[int]
    sources: list[int]
    accuracies: list[int]

    @classmethod
    def of(cls, header: Header) -> QualityColumns:
        names = ["" if name == header.tag else name for name in header.names]
        others = (meaning.exact(names)[:1] for meaning in (_SATELLITES, _SOURCE, _ACCURACY))
        return cls({column: names[column] for column in _STATUS.exact(names)[:3]}, *others)

    def indices(self) -> set[int]:
        return {*self.statuses, *self.satellites, *self.sources, *self.accuracies}

    def unfixed(self, columns: Columns, latitude: int) -> Mask:
        found = np.zeros(len(columns.lines), dtype=bool)
        for column, name in self.statuses.items():
            kinds = _kinds(columns.cells(column))
            void = self._void_kinds(set(kinds), set(words(name)))
            if "1" in kinds and {"type", "mode", "fixtype"} & set(words(name)):
                # 1 is a fix in GGA, and none in MAVLink, whose position then stands still.
                places = np.array(columns.cells(latitude), dtype=object)[_among(kinds, {"1"})]
                void |= {"1"} if 2 * len(set(places)) < len(places) < len(kinds) else set()
            found |= _among(kinds, void)
        for column in self.satellites:
            counts = numbers(columns.cells(column))
            if np.mean(counts > 3) > 0.25:  # Otherwise the logger does not fill it in.
                found |= counts == 0
        return found

    def coarse(self, columns: Columns) -> list[tuple[str, Mask]]:
        return [
            *((FROM_NETWORK, from_network(columns.cells(column))) for column in self.sources),
            *((COARSE, _far_worse(numbers(columns.cells(column)))) for column in self.accuracies),
        ]

    def _void_kinds(self, kinds: set[str], name: set[str]) -> set[str]:
        # A column named just `status` may tell of the engine, the job or an alarm.
        is_receivers = name != {"status"} or bool(self.satellites or kinds & {"2d", "3d", "fix"})
        void = _NO_FIX | _NO if is_receivers else set(_NO_FIX)
        if is_receivers and "3" in kinds and "quality" not in name:
            return void | {"0", "1"}  # It counts dimensions, as in MAVLink, UBX and gpsd.
        # In a status, as in ROS, 0 is a fix. A column that is 0 throughout is unused.
        return void if "status" in name or kinds <= {"0", ""} else void | {"0"}


def from_network(sources: Sequence[str]) -> Mask:
    """A phone interleaves its receiver's fixes with coarser ones."""
    kinds = _kinds(sources)
    has_gps = _among(kinds, {"gps"}).mean() > 0.25
    found = _among(kinds, _NETWORK | _BLENDED if has_gps else _NETWORK)
    return found & (found.mean() < 0.75)


def _far_worse(accuracy_m: Array) -> Mask:
    stated_m = accuracy_m[accuracy_m > 0]
    good_m = np.percentile(stated_m, 25) if len(stated_m) else np.inf
    return accuracy_m > max(_COARSE_M, _COARSE_RATIO * good_m)


def _kinds(cells: Sequence[str]) -> list[str]:
    plain = {cell: cell.strip().lower().removesuffix(".0") for cell in set(cells)}
    return [plain[cell] for cell in cells]


def _among(kinds: Sequence[str], wanted: Collection[str]) -> Mask:
    return np.array([kind in wanted for kind in kinds], dtype=bool)

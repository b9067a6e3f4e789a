"""Which fixes a file itself marks as void or coarse."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.formats.tables.names import Meaning, vocabulary, words
from rendezvous_planner.formats.tables.numbers import numbers
from rendezvous_planner.formats.tables.table import Columns, Header
from rendezvous_planner.formats.tracks.fixes import Fixes, Mask
from rendezvous_planner.formats.tracks.motion import JITTER_M, detours_m
from rendezvous_planner.world.vectors import Array

FROM_NETWORK = "position from the network, not from satellites"
COARSE = "accuracy far worse than the rest"

_OF_A_FIX = vocabulary("gps gnss field location position")
_STATUS = Meaning(
    vocabulary("valid validity fix status quality fixtype mode"),
    _OF_A_FIX | vocabulary("type is has ok"),
)
_SATELLITES = Meaning(
    vocabulary("sat sats satellites nsat nsats numsats sv svs"),
    _OF_A_FIX | vocabulary("n num number of used visible count"),
)
_SOURCE = Meaning(vocabulary("provider source src"), _OF_A_FIX)
_ACCURACY = Meaning(
    vocabulary(
        "accuracy horizontalaccuracy acc hacc eph epe ehpe hdop precision error uncertainty"
        " genauigkeit"
    ),
    _OF_A_FIX | vocabulary("horizontal horiz h m meters metres"),
)

_NO_FIX = re.compile(r"(.*[ _])?no[ _-]?(fix|gps)|v|void|invalid|-1")
_NO = {"none", "false", "no"}
_NETWORK = {"network", "nlp", "cell", "cellular", "gsm", "lbs", "wifi", "wi-fi", "wlan"}
_BLENDED = {"fused", "flp", "passive"}
_COARSE_M, _COARSE_RATIO = 50.0, 10.0


@dataclass(frozen=True)
class QualityColumns:
    statuses: dict[int, str]  # with their names
    satellites: list[int]
    sources: list[int]
    accuracies: dict[int, str]

    @classmethod
    def of(cls, header: Header) -> QualityColumns:
        names = ["" if name == header.tag else name for name in header.names]
        statuses, accuracies = (
            {column: names[column] for column in meaning.exact(names)[:4]}
            for meaning in (_STATUS, _ACCURACY)
        )
        return cls(statuses, _SATELLITES.exact(names)[:1], _SOURCE.exact(names)[:1], accuracies)

    def indices(self) -> set[int]:
        return {*self.statuses, *self.satellites, *self.sources, *self.accuracies}

    def unfixed(self, columns: Columns, latitude: int) -> Mask:
        found = np.zeros(len(columns.lines), dtype=bool)
        counts = numbers(columns.cells(self.satellites[0])) if self.satellites else found
        if is_counted := np.mean(counts > 3) > 0.25:  # Otherwise the logger does not fill it in.
            found = counts == 0
        for column, label in self.statuses.items():
            kinds, name = _kinds(columns.cells(column)), set(words(label))
            if name != {"mode"}:  # A gearbox has a mode of -1 too.
                found |= _among(kinds, set(filter(_NO_FIX.fullmatch, set(kinds))))
            void = _void_kinds(set(kinds), name)
            if name in ({"status"}, {"mode"}) and not {"2d", "3d", "fix"} & set(kinds):
                # It may tell of the engine, the job or an alarm, so the satellites must agree.
                found |= _among(kinds, void) & (counts <= 3) & is_counted
                continue
            if "1" in kinds and {"type", "mode", "fixtype"} & name:
                # 1 is a fix in GGA, and none in MAVLink, whose position then stands still.
                places = np.array(columns.cells(latitude), dtype=object)[_among(kinds, {"1"})]
                void |= {"1"} if 2 * len(set(places)) < len(places) < len(kinds) else set()
            found |= _among(kinds, void)
        return found

    def coarse(self, columns: Columns, path: Fixes) -> list[tuple[str, Mask]]:
        found = [(FROM_NETWORK, from_network(columns.cells(column))) for column in self.sources]
        for column, name in self.accuracies.items():
            is_worse = _far_worse(numbers(columns.cells(column)))
            # `acc` may be an acceleration, and `hAcc` in millimetres, so the positions must agree.
            if is_worse.any() and ("accuracy" in name.lower() or _stray(is_worse, path)):
                found.append((COARSE, is_worse))
        return found


def _void_kinds(kinds: set[str], name: set[str]) -> set[str]:
    if "3" in kinds and "quality" not in name:
        return _NO | {"0", "1"}  # It counts dimensions, as in MAVLink, UBX and gpsd.
    # In a status, as in ROS, or a mode, 0 may be a fix. A column that is 0 throughout is unused.
    is_coded = "status" in name or ("mode" in name and "fix" not in name)
    return set(_NO) if is_coded or kinds <= {"0", ""} else _NO | {"0"}


def _stray(marked: Mask, path: Fixes) -> bool:
    out_m = detours_m(path)[marked[1:-1]]
    return bool(np.nansum(out_m) > JITTER_M * len(out_m))


def from_network(sources: Sequence[str]) -> Mask:
    """A phone interleaves its receiver's fixes with coarser ones."""
    kinds = _kinds(sources)
    has_gps = _among(kinds, {"gps"}).mean() > 0.25
    found = _among(kinds, _NETWORK | _BLENDED if has_gps else _NETWORK)
    return found & (found.mean() < 0.75)


def _far_worse(accuracy_m: Array) -> Mask:
    stated_m = accuracy_m[accuracy_m > 0]
    good_m = np.percentile(stated_m, 10) if len(stated_m) else np.inf
    return accuracy_m > max(_COARSE_M, _COARSE_RATIO * good_m)


def _kinds(cells: Sequence[str]) -> list[str]:
    plain = {cell: cell.strip().lower().removesuffix(".0") for cell in set(cells)}
    return [plain[cell] for cell in cells]


def _among(kinds: Sequence[str], wanted: Collection[str]) -> Mask:
    return np.array([kind in wanted for kind in kinds], dtype=bool)

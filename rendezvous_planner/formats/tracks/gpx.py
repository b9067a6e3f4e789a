"""Reads GPX 1.0 and 1.1 as a stream, so that a long track needs little memory."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_ROWS, MAX_TRACKS
from rendezvous_planner.formats.tracks.angles import angles
from rendezvous_planner.formats.tracks.fixes import CUT_SHORT, NO_FIX, Fixes, Reading
from rendezvous_planner.formats.tracks.quality import FROM_NETWORK, from_network
from rendezvous_planner.formats.tracks.stamps import read_stamps
from rendezvous_planner.formats.xml_stream import XmlStream

_POINTS = ("trkpt", "rtept", "wpt")  # in order of preference


@dataclass
class _Points:
    """One track, one route, or all the waypoints."""

    kind: str
    name: str = ""
    lats: list[str] = field(default_factory=list)
    lons: list[str] = field(default_factory=list)
    times: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)  # <src>, or `none` if <fix> says so


class _Collector(XmlStream):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading.path)
        self.groups = [_Points("wpt")]
        self._group = self.groups[0]
        self._point_depth = 0
        self._count = 0
        self._text: list[str] = []
        self.parser.StartElementHandler = self._start_root
        self.parser.EndElementHandler = self._end

    def _start_root(self, tag: str, _: dict[str, str]) -> None:
        if tag.rpartition(":")[2].lower() != "gpx":
            raise InputError(self.source, f"is <{tag[:40]}> and not GPX; convert it to GPX or CSV")
        self.depth = 1
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.enter("track points with times")
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if self._point_depth:
            if tag in ("time", "fix", "src") and self.depth == self._point_depth + 1:
                self._gather_text()
        elif tag in _POINTS:
            self._add_point(tag, attributes)
        elif tag in ("trk", "rte") and self.depth == 2:
            self._add_group(f"{tag}pt")
        elif tag == "name" and self.depth == 3:
            self._gather_text()

    def _gather_text(self) -> None:
        self._text = [""]
        self.parser.CharacterDataHandler = self._text.append

    def _add_group(self, kind: str) -> None:
        if len(self.groups) > 1 and not self.groups[-1].times:
            self.groups.pop()
        if len(self.groups) > MAX_TRACKS:
            raise InputError(self.source, f"has more than the limit of {MAX_TRACKS:,} tracks")
        self.groups.append(_Points(kind))

    def _add_point(self, kind: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > MAX_ROWS:
            raise InputError(self.source, f"has more than the limit of {MAX_ROWS:,} points")
        if kind not in ("wpt", self.groups[-1].kind):
            self._add_group(kind)
        self._group = self.groups[0 if kind == "wpt" else -1]
        self._group.lats.append(attributes.get("lat", ""))
        self._group.lons.append(attributes.get("lon", ""))
        self._group.times.append("")
        self._group.sources.append("")
        self._point_depth = self.depth

    def _end(self, tag: str) -> None:
        if self._text:
            text, self._text = "".join(self._text).strip(), []
            self.parser.CharacterDataHandler = None
            if not self._point_depth:
                self.groups[-1].name = self.groups[-1].name or text
            elif tag.endswith("time"):
                self._group.times[-1], self.idle = text, 0
            elif tag.endswith("fix") == (text == "none") and self._group.sources[-1] != "none":
                self._group.sources[-1] = sys.intern(text)
        elif self.depth == self._point_depth:
            self._point_depth = 0
        self.depth -= 1


def read_gpx(blocks: Iterable[str], reading: Reading) -> list[Fixes]:
    collector = _Collector(reading)
    if not collector.feed(blocks):
        reading.warnings.append(CUT_SHORT)
    groups = _choose(collector.groups, reading)
    reading.how.update(format="GPX", points=f"<{groups[0].kind}>")
    if reading.takes_many and len(groups) > 1:
        return [_join([group], reading) for group in groups]
    return [_join(groups, reading)]


def _choose(groups: list[_Points], reading: Reading) -> list[_Points]:
    kind = next((k for k in _POINTS if any(g.kind == k and any(g.times) for g in groups)), None)
    if kind is None and any(group.times for group in groups):
        raise InputError(reading.path, "has points with no <time>: a planned route, not a drive")
    if kind is None:
        raise InputError(reading.path, "has no track points")
    groups = [group for group in groups if group.kind == kind and group.times]
    wanted = reading.settings.gpx_track
    if wanted is None:
        return groups
    chosen = [group for group in groups if group.name == wanted]
    chosen = chosen or [group for index, group in enumerate(groups, 1) if str(index) == wanted]
    if not chosen:
        raise reading.ambiguous(f"has no track {wanted}, only {_list(groups)}", "gpx_track", "1")
    return chosen


def _join(groups: list[_Points], reading: Reading) -> Fixes:
    """Tracks that follow one another are one drive, in whatever order the file has them."""
    fixes = Fixes(
        read_stamps([time for group in groups for time in group.times], reading),
        angles([lat for group in groups for lat in group.lats], "NS"),
        angles([lon for group in groups for lon in group.lons], "EW"),
    )
    starts = np.cumsum([0, *(len(group.times) for group in groups)])
    sources = [source for group in groups for source in group.sources]
    unfixed, is_coarse = np.array([source == "none" for source in sources]), from_network(sources)
    if len(groups) > 1:
        first_s = np.fmin.reduceat(fixes.time_s, starts[:-1])
        last_s = np.fmax.reduceat(fixes.time_s, starts[:-1])
        ranking = np.argsort(first_s, kind="stable")
        if (first_s[ranking][1:] < last_s[ranking][:-1] - 1).any():
            raise reading.ambiguous(
                f"its tracks overlap in time: {_list(groups)}", "gpx_track", "1"
            )
        order = np.concatenate([np.arange(starts[i], starts[i + 1]) for i in ranking])
        fixes, unfixed, is_coarse = fixes[order], unfixed[order], is_coarse[order]
        reading.warnings.append(f"{len(groups)} tracks are joined; gpx_track picks one")
    fixes = fixes.without(unfixed, NO_FIX, reading)
    return fixes.without(is_coarse[~unfixed], FROM_NETWORK, reading)


def _list(groups: list[_Points]) -> str:
    names = [f"{index} {group.name[:40]}".strip() for index, group in enumerate(groups[:20], 1)]
    return ", ".join(names) + ", ..." * (len(groups) > 20)

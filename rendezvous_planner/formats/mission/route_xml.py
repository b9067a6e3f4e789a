"""The lines in a GPX or KML file."""

from __future__ import annotations

from pathlib import Path

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_POINTS_IN_ALL_ROUTES
from rendezvous_planner.formats.mission.documents import KML_TUPLE
from rendezvous_planner.formats.mission.lines import Line, meets
from rendezvous_planner.formats.xml_stream import XmlStream

_HOLDERS = ("trk", "rte", "Placemark")
_POINTS = ("trkpt", "rtept", "rpt")  # Garmin gives the road between two <rtept> as <rpt>.


def xml_lines(text: str, path: Path, notes: list[str]) -> list[Line]:
    collector = _Collector(path)
    if not collector.feed([text]):
        raise InputError(path, "is cut short")
    # A router gives the road as a track, and beside it only the turns as a route.
    tracks = [line for line in collector.lines if line.place.startswith("trk")]
    names = {None, *(line.properties.get("name") for line in tracks)}
    if tracks and any(line.properties.get("name") not in names for line in collector.lines):
        notes.append("its <rte> are passed over, since it also has a <trk>")
    return tracks or collector.lines


class _Collector(XmlStream):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.lines: list[Line] = []
        self._line = Line("")
        self._open: list[tuple[str, str]] = []  # each element's tag, and its attribute `name`
        self._text: list[str] = []
        self._count = 0
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.enter("route")
        tag = tag.rpartition(":")[2]
        if not self._open and tag.lower() not in ("gpx", "kml"):
            raise InputError(self.source, f"is <{tag[:40]}>; routes are GeoJSON, GPX or KML")
        self._open.append((tag, attributes.get("name", "")))
        self._text.clear()
        if tag in _HOLDERS:
            self._line = Line(f"{tag} at line {self.parser.CurrentLineNumber}")
        elif tag in _POINTS:
            self._add([attributes.get("lon", ""), attributes.get("lat", "")])

    def _end(self, _: str) -> None:
        self.depth -= 1
        (tag, name), text = self._open.pop(), "".join(self._text).strip()
        parent, parents_name = self._open[-1] if self._open else ("", "")
        self._text.clear()
        if tag == "coordinates" and parent == "LineString":
            self._add_part(text)
        elif tag == "coord":
            self._add(text.split())
        elif tag == "name" and parent in _HOLDERS:
            self._line.properties["name"] = text
        elif tag == "SimpleData" or (tag, parent) == ("value", "Data"):
            self._line.properties.setdefault(name or parents_name, text)
        elif tag in _HOLDERS:
            self.lines += [self._line] * bool(self._line.positions)
            self._line = Line("")

    def _add_part(self, text: str) -> None:
        for index, match in enumerate(KML_TUPLE.finditer(text)):
            position = match[0].split(",")
            if index or not self._line.positions:
                self._add(position)
            elif not meets(self._line.positions, [_numbers(position)]):
                cause = "its lines do not join; make each a placemark"
                raise InputError(self.source, cause, self._line.place)

    def _add(self, position: list[str]) -> None:
        self.idle, self._count = 0, self._count + 1
        if self._count > MAX_POINTS_IN_ALL_ROUTES:
            cause = f"has more than the limit of {MAX_POINTS_IN_ALL_ROUTES:,} points"
            raise InputError(self.source, cause)
        self._line.positions.append(_numbers(position))


def _numbers(position: list[str]) -> list[float] | list[str]:
    """Text that is no number is left for validation to point out."""
    try:
        return [float(part) for part in position[:2]]
    except ValueError:
        return position

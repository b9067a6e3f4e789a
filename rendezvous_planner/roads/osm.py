"""Reads the road network from an OpenStreetMap file: XML or PBF, compressed or not."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, pairwise, product
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np
import osmium

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_MAP_BYTES, MAX_MAP_NODES
from rendezvous_planner.formats.text import read_blocks
from rendezvous_planner.formats.unpack import read_unpacked
from rendezvous_planner.roads import tags
from rendezvous_planner.roads.network import Network, TurnRule

_log = logging.getLogger(__name__)

# JOSM keeps what was deleted until it is uploaded. Overpass ends a failed reply with a remark.
_DELETED = re.compile(r"""(<(?:node|way|relation))(?=[^<>]*\saction\s*=\s*["']delete)([^<>]*)""")
_VISIBLE = re.compile(r"""\svisible\s*=\s*["']\w*["']""")
_BROKE_OFF = re.compile(r"<remark>([^<]*(?:error|timed out|out of memory)[^<]*)")

_Place = tuple[float, float]
_Way = tuple[tags.Road, list[int]]


def read_network(path: Path) -> Network:
    try:
        with _plain_copy(path) as file:
            ways, places = _read_ways(file, path)
            places |= _read_places(file, {node for _, nodes in ways.values() for node in nodes})
            network = _build(file, ways, places)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(path, f"is not a readable OpenStreetMap file: {error}") from None
    if not len(network.tail):
        raise InputError(path, "has no roads that a car may drive on, or lacks their nodes")
    return network


@contextmanager
def _plain_copy(path: Path) -> Iterator[osmium.io.File]:
    """osmium goes by a file's name, and would unpack one without limit."""
    blocks = read_unpacked(path, max_bytes=MAX_MAP_BYTES)
    first = next(blocks, b"")
    is_pbf = b"OSMHeader" in first[:32]
    with NamedTemporaryFile() as copy:
        copy.writelines(chain([first], blocks) if is_pbf else map(str.encode, _plain_xml(path)))
        copy.flush()
        yield osmium.io.File(copy.name, "pbf" if is_pbf else "osm")


def _plain_xml(path: Path) -> Iterator[str]:
    """Heeds what editors and servers add to the format, and osmium would pass over."""
    blocks = read_blocks(path, max_bytes=MAX_MAP_BYTES)
    text = next(blocks).lstrip()
    if not text.startswith("<"):
        advice = "; it is JSON, so export XML, as by Overpass's [out:xml]" * text.startswith("{")
        raise InputError(path, f"is not an OpenStreetMap file in XML or PBF{advice}")
    # The copy is in UTF-8, whatever the declaration says.
    text = text.partition("?>")[2] if text.startswith("<?xml") else text
    for block in chain(blocks, [None]):
        # The last tag may go on in the next block.
        end = text.rfind("<") if block is not None and "<" in text[1:] else len(text)
        whole, text = text[:end], text[end:] + (block or "")
        if remark := _BROKE_OFF.search(whole):
            _log.warning("%s: the map is incomplete: %r", path, remark[1].strip()[:200])
        yield _DELETED.sub(_as_invisible, whole) if "delete" in whole else whole


def _as_invisible(start_tag: re.Match[str]) -> str:
    return f'{start_tag[1]} visible="false"{_VISIBLE.sub("", start_tag[2])}'


def _objects(file: osmium.io.File, kind: Any, wanted: Any) -> Iterator[Any]:
    things: Iterator[Any] = iter(osmium.FileProcessor(file, kind).with_filter(wanted))
    return (thing for thing in things if thing.visible)


def _read_ways(file: osmium.io.File, path: Path) -> tuple[dict[int, _Way], dict[int, _Place]]:
    """The roads, and any places that they carry themselves, as from Overpass's `out geom`."""
    is_road = osmium.filter.TagFilter(*(("highway", kind) for kind in tags.ROAD_CLASSES))
    ways, places, count = {}, {}, 0
    for way in _objects(file, osmium.osm.WAY, is_road):
        count += len(way.nodes) + 1
        if count > MAX_MAP_NODES:
            cause = (
                f"has more than the limit of {MAX_MAP_NODES:,} road nodes; use a smaller extract"
            )
            raise InputError(path, cause)
        if road := tags.road(dict(way.tags)):
            nodes = []
            for node in way.nodes:
                nodes.append(node.ref)
                if node.location.valid():
                    nodes[-1] = node.ref or hash((node.x, node.y))  # A node may come with no id.
                    places[nodes[-1]] = node.lat, node.lon
            ways[way.id] = road, nodes
    return ways, places


def _read_places(file: osmium.io.File, wanted: set[int]) -> dict[int, _Place]:
    """A pass of its own, since a file from Overpass may list the nodes after the ways."""
    nodes: Iterator[Any] = iter(osmium.FileProcessor(file, osmium.osm.NODE))
    return {
        node.id: (node.lat, node.lon)
        for node in nodes
        if node.id in wanted and node.visible and node.location.valid()
    }


def _build(file: osmium.io.File, ways: dict[int, _Way], places: dict[int, _Place]) -> Network:
    index = {node: number for number, node in enumerate(places)}
    segments, limits_mps = [], []
    for number, (road, nodes) in enumerate(ways.values()):
        # A node that the extract lacks breaks the way: the road is not known to run straight there.
        for first, second in pairwise(map(index.get, nodes)):
            if first is None or second is None or first == second:
                continue
            for ends, limit_mps in (
                ((first, second), road.forward_mps),
                ((second, first), road.backward_mps),
            ):
                if limit_mps:
                    segments.append((*ends, number))
                    limits_mps.append(limit_mps)
    tail, head, road_numbers = np.array(segments, dtype=np.int64).reshape(-1, 3).T
    signals, barriers = _read_obstacles(file, index)
    return Network(
        lat_lon_deg=np.array(list(places.values())),
        tail=tail,
        head=head,
        road=road_numbers,
        limit_mps=np.array(limits_mps),
        roads=tuple(road for road, _ in ways.values()),
        signals=np.array(signals, dtype=np.int64),
        barriers=np.array(barriers, dtype=np.int64),
        turn_rules=tuple(_read_turn_rules(file, index, {way: n for n, way in enumerate(ways)})),
    )


def _read_obstacles(file: osmium.io.File, index: dict[int, int]) -> tuple[list[int], list[int]]:
    signals, barriers = [], []
    for node in _objects(file, osmium.osm.NODE, osmium.filter.KeyFilter("highway", "barrier")):
        if node.id in index and node.tags.get("highway") == "traffic_signals":
            signals.append(index[node.id])
        if node.id in index and tags.blocks_cars(dict(node.tags)):
            barriers.append(index[node.id])
    return signals, barriers


def _read_turn_rules(
    file: osmium.io.File, nodes: dict[int, int], roads: dict[int, int]
) -> Iterator[TurnRule]:
    is_rule = osmium.filter.TagFilter(*(("type", each) for each in tags.RESTRICTIONS))
    for relation in _objects(file, osmium.osm.RELATION, is_rule):
        if kind := tags.turn_rule(dict(relation.tags)):
            members = [(member.role, member.type, member.ref) for member in relation.members][:16]
            starts, via_nodes, via_roads, ends = (
                [known.get(ref, -1) for *part, ref in members if part == wanted]
                for wanted, known in (
                    (["from", "w"], roads),
                    (["via", "n"], nodes),
                    (["via", "w"], roads),
                    (["to", "w"], roads),
                )
            )
            for start, node, end in product(starts, [None] if via_roads else via_nodes, ends):
                if -1 not in (start, node, end, *via_roads):
                    yield TurnRule(start, node, frozenset(via_roads), end, only=kind == "only")

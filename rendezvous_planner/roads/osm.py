"""Reads the road network from an OpenStreetMap file: XML or PBF, compressed or not."""

from __future__ import annotations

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

_Place = tuple[float, float]
_Way = tuple[tags.Road, list[int]]


def read_network(path: Path) -> Network:
    try:
        with _plain_copy(path) as file:
            ways = _read_ways(file, path)
            places = _read_places(file, {node for _, nodes in ways.values() for node in nodes})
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
    if not is_pbf:
        text = read_blocks(path, max_bytes=MAX_MAP_BYTES)
        start = next(text).lstrip()
        if not start.startswith("<"):
            raise InputError(path, "is not an OpenStreetMap file in XML or PBF")
        # The copy is in UTF-8, whatever the declaration says.
        first = (start.partition("?>")[2] if start.startswith("<?xml") else start).encode()
        blocks = (block.encode() for block in text)
    with NamedTemporaryFile() as copy:
        copy.writelines(chain([first], blocks))
        copy.flush()
        yield osmium.io.File(copy.name, "pbf" if is_pbf else "osm")


def _objects(file: osmium.io.File, kind: Any, wanted: Any) -> Iterator[Any]:
    return iter(osmium.FileProcessor(file, kind).with_filter(wanted))


def _read_ways(file: osmium.io.File, path: Path) -> dict[int, _Way]:
    is_road = osmium.filter.TagFilter(*(("highway", kind) for kind in tags.ROAD_CLASSES))
    ways, count = {}, 0
    for way in _objects(file, osmium.osm.WAY, is_road):
        count += len(way.nodes) + 1
        if count > MAX_MAP_NODES:
            cause = (
                f"has more than the limit of {MAX_MAP_NODES:,} road nodes; use a smaller extract"
            )
            raise InputError(path, cause)
        if way.visible and (road := tags.road(dict(way.tags))):
            ways[way.id] = road, [node.ref for node in way.nodes]
    return ways


def _read_places(file: osmium.io.File, wanted: set[int]) -> dict[int, _Place]:
    """A pass of its own, since a file from Overpass may list the nodes after the ways."""
    nodes: Iterator[Any] = iter(osmium.FileProcessor(file, osmium.osm.NODE))
    return {
        node.id: (node.lat, node.lon)
        for node in nodes
        if node.id in wanted and node.location.valid()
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
    """Those at a node. The rarer ones that run along a way are not applied."""
    is_rule = osmium.filter.TagFilter(("type", "restriction"))
    for relation in _objects(file, osmium.osm.RELATION, is_rule):
        if kind := tags.turn_rule(dict(relation.tags)):
            members = [(member.role, member.type, member.ref) for member in relation.members][:16]
            parts = (
                [known[ref] for *part, ref in members if part == wanted and ref in known]
                for wanted, known in (
                    (["from", "w"], roads),
                    (["via", "n"], nodes),
                    (["to", "w"], roads),
                )
            )
            for from_road, node, to_road in product(*parts):
                yield TurnRule(from_road, node, to_road, only=kind == "only")

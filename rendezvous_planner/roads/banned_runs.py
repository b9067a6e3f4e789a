"""Turn restrictions that run along a way, such as a ban on U-turns across a dual carriageway.

Whether a turn is allowed then depends on the segments before it. So each beginning of a banned run
gets a copy of its last segment, which is reached only that way, and which lacks the banned turn.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from rendezvous_planner.roads.network import Indices, Network, TurnRule

_Run = tuple[int, ...]  # of segments

_MAX_STEPS = 300  # in following one rule; a real one spans a junction


def without_banned_runs(
    network: Network, before: Indices, after: Indices
) -> tuple[Network, Indices, Indices]:
    """Takes and gives the permitted turns, as pairs of segments. `before` must be sorted."""

    def onward(segment: int) -> list[int]:
        return after[slice(*before.searchsorted([segment, segment + 1]))].tolist()

    rules = [rule for rule in network.turn_rules if rule.via_roads]
    banned = {run for rule in rules for run in _banned_by(rule, network.road, onward)}
    begun = sorted({run[:count] for run in banned for count in range(2, len(run))})
    copies = {run: len(network.tail) + index for index, run in enumerate(begun)}
    firsts = sorted({run[0] for run in banned})
    turns = []
    for run in [*((first,) for first in firsts), *begun]:
        for segment in onward(run[-1]):
            endings = [(*run[start:], segment) for start in range(len(run))]
            if banned.isdisjoint(endings):
                onto = next((copies[each] for each in endings if each in copies), segment)
                turns.append((copies.get(run, run[0]), onto))
    kept = np.stack((before, after), axis=1)[~np.isin(before, firsts)]
    before, after = np.vstack((kept, np.array(turns, dtype=np.int64).reshape(-1, 2))).T
    return network.with_copies([run[-1] for run in begun]), before, after


def _banned_by(rule: TurnRule, road: Indices, onward: Callable[[int], list[int]]) -> Iterator[_Run]:
    starts = np.flatnonzero(road == rule.from_road).tolist()
    runs: list[_Run] = [(s,) for s in starts if rule.via_roads & set(road[onward(s)].tolist())]
    for _ in range(_MAX_STEPS):
        if not runs:
            return
        run = runs.pop()
        is_through = rule.via_roads <= set(road[list(run)].tolist())
        for segment in onward(run[-1]):
            if road[segment] in rule.via_roads:
                runs += [(*run, segment)] * (segment not in run)
            elif (is_through and road[segment] == rule.to_road) != rule.only:
                yield (*run, segment)

"""The simulated cars: where each truly is, and what its receiver sends."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.receiver import receive
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.seeds import Stream, generator
from rendezvous_planner.world.track import Track


def simulated_others(mission: Mission, seed: int) -> list[Track]:
    """A drive for each of `driver.others`."""
    cars = range(1, len(mission.settings.driver.names))
    return [simulated_drive(mission, seed, car) for car in cars]


class Cars:
    """`tracks` are in the order of the mission's drivers. Those without one never appear."""

    def __init__(
        self,
        mission: Mission,
        tracks: Sequence[Track],
        seed: int,
        fixes: Sequence[Heard[Fix]] | None = None,
    ) -> None:
        """With `fixes`, no receiver is simulated, and all the cars set out at time 0."""
        heard = list(fixes or ())
        self._tracks: dict[str, Track] = {}
        for car, (name, track) in enumerate(
            zip(mission.settings.driver.names, tracks, strict=False)
        ):
            late_s = car * mission.settings.simulation.car_gap_s * (fixes is None)
            self._tracks[name] = replace(track, time_s=track.time_s + late_s)
            if fixes is None:
                own = receive(track, mission, generator(seed, Stream.RECEIVER, car))
                heard += [_later(each, car, late_s) for each in own] if car else own
        self._fixes = deque(sorted(heard, key=lambda each: each.time_s))
        self.followed = next(iter(self._tracks.values()))  # by the aircraft

    def follow(self, driver_id: str) -> None:
        self.followed = self._tracks.get(driver_id, self.followed)

    def fixes_until(self, time_s: float) -> list[Fix]:
        """Those that have come since the last call."""
        due = []
        while self._fixes and self._fixes[0].time_s <= time_s + 1e-9:
            due.append(self._fixes.popleft().data)
        return due


def _later(heard: Heard[Fix], car: int, late_s: float) -> Heard[Fix]:
    fix = heard.data
    return Heard(heard.time_s + late_s, replace(fix, time_s=fix.time_s + late_s, car=car))

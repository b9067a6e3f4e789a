"""A validated mission, with its files read and every point in metres."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from rendezvous_planner.world.airspace import Airspace
from rendezvous_planner.world.frame import LocalFrame
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import MissionSettings, TimedHistory
from rendezvous_planner.world.track import Track
from rendezvous_planner.world.vectors import Array
from rendezvous_planner.world.ways import Ways


@dataclass(frozen=True, eq=False)
class Mission:
    name: str
    settings: MissionSettings
    frame: LocalFrame
    routes: tuple[Route, ...]
    earlier_drives: tuple[Track, ...]  # empty unless `history` names a folder
    start_m: Array
    landing_site_m: Array
    abort_sites_m: Array  # (n, 2)
    ways: Ways
    map_path: Path | None = None

    @property
    def airspace(self) -> Airspace:
        return self.ways.airspace

    @property
    def timed_history(self) -> TimedHistory | None:
        history = self.settings.history
        return history if isinstance(history, TimedHistory) else None

    def changed(self, section: str, **values: object) -> Mission:
        """A copy with other values in one section of the settings. They are not validated."""
        changed = getattr(self.settings, section).model_copy(update=values)
        return replace(self, settings=self.settings.model_copy(update={section: changed}))

    def route(self, name: str) -> Route:
        return next(route for route in self.routes if route.name == name)

"""Loads a mission: its settings, and the routes and history that they name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.drives import load_history
from rendezvous_planner.formats.mission.layout import Layout, MisplacedError
from rendezvous_planner.formats.mission.route_file import read_routes
from rendezvous_planner.formats.mission.survey import Survey
from rendezvous_planner.formats.mission.validation import dotted, first_complaint
from rendezvous_planner.formats.mission.yaml_document import Location, YamlDocument, parse_yaml
from rendezvous_planner.formats.text import read_text
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.route import Route
from rendezvous_planner.world.settings.mission import MissionSettings

FORMAT = 1
MAX_BYTES = 2_000_000

_BUNDLED = Path(__file__).resolve().parents[2] / "missions"


def load_mission(
    source: str | PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Mission:
    """Read and validate a mission file, or a bundled mission given by its name.

    `overrides` replaces settings by dotted name, as in `{"risk.kappa_j": 500}`.
    Raises InputError, naming the file, the place and the cause.
    """
    path = find_mission(source)
    document = parse_yaml(read_text(path, max_bytes=MAX_BYTES), path)
    return build_mission(path, document, overrides or {})


def build_mission(path: Path, document: YamlDocument, overrides: Mapping[str, Any]) -> Mission:
    """From a parsed document. `path` names it in errors, and anchors the paths inside it."""
    file = _MissionFile(path, document, overrides)
    settings = file.settings()
    layout = Layout(settings)
    try:
        routes = _routes(file, settings, layout)
        survey = Survey(settings, layout, routes, file.beside)
        ways, start_m, landing_site_m, abort_sites_m = survey.result()
    except MisplacedError as error:
        raise file.error(error.location, error.cause) from None
    _check_simulation(file, settings, routes)
    history = settings.history
    source = file.beside("history", history) if isinstance(history, str) else None
    return Mission(
        name=path.stem,
        settings=settings,
        frame=layout.frame,
        routes=routes,
        earlier_drives=load_history(source, settings, layout.frame, routes) if source else (),
        start_m=start_m,
        landing_site_m=landing_site_m,
        abort_sites_m=abort_sites_m,
        ways=ways,
        map_path=None if settings.map is None else file.beside("map", settings.map),
    )


def find_mission(source: str | PathLike[str]) -> Path:
    """The file itself if there is one, and otherwise the bundled mission of that name."""
    path = Path(source)
    bundled = {each.stem: each for each in sorted(_BUNDLED.glob("*.yaml"))}
    if str(source) in bundled and not path.is_file():
        return bundled[str(source)]
    if not path.exists():
        raise InputError(path, f"no such file, nor a bundled mission ({', '.join(bundled)})")
    return path


@dataclass(frozen=True)
class _MissionFile:
    path: Path
    document: YamlDocument
    overrides: Mapping[str, Any]

    def settings(self) -> MissionSettings:
        data = self.document.data
        if not isinstance(data, dict):
            raise InputError(self.path, "not a mission: it should be a YAML mapping of settings")
        if isinstance(data.get("format"), int) and data["format"] > FORMAT:
            raise self.error(["format"], f"is newer than this release, which reads format {FORMAT}")
        for name, value in self.overrides.items():
            plain = fspath(value) if isinstance(value, PathLike) else value
            data = _replaced(data, name.split("."), plain)
        try:
            return MissionSettings.model_validate(data)
        except ValidationError as error:
            raise self.error(*first_complaint(error, MissionSettings)) from None

    def beside(self, key: str, relative: str) -> Path:
        path = self.path.parent / Path(relative).expanduser()
        if not path.exists():  # a mission written on Windows may part folders with backslashes
            path = self.path.parent / relative.replace("\\", "/")
        if not relative.strip() or not path.exists():
            raise self.error([key], f"'{relative}' does not exist in {self.path.resolve().parent}")
        return path

    def error(self, location: Location, cause: str) -> InputError:
        name = dotted(location)
        if name and any(f"{each}.".startswith(f"{name}.") for each in self.overrides):
            return InputError(self.path, cause, f"override of {name}")
        line = self.document.line_of(location)
        return InputError(self.path, cause, f"line {line}, {name}" if line else name)


def _replaced(data: Any, keys: list[str], value: Any) -> Any:
    if not keys:
        return value
    section = data if isinstance(data, dict) else {}
    return {**section, keys[0]: _replaced(section.get(keys[0]), keys[1:], value)}


def _routes(file: _MissionFile, settings: MissionSettings, layout: Layout) -> tuple[Route, ...]:
    if not isinstance(settings.routes, str):
        return layout.routes(settings.routes)
    path = file.beside("routes", settings.routes)
    try:
        return layout.routes(read_routes(path))
    except MisplacedError as error:
        raise InputError(path, error.cause, dotted(error.location)) from None


def _check_simulation(
    file: _MissionFile, settings: MissionSettings, routes: tuple[Route, ...]
) -> None:
    simulation, names = settings.simulation, [route.name for route in routes]
    if simulation.route is not None and simulation.route not in names:
        raise file.error(["simulation", "route"], f"should be one of {', '.join(names)}")
    if simulation.driver == "paper" and isinstance(settings.history, str | None):
        raise file.error(["simulation", "driver"], "the paper's driver needs a history by time")

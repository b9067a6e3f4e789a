"""The public functions. They return what the commands print with `--json`, and write nothing."""

from __future__ import annotations

from numbers import Integral
from os import PathLike
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.drives import load_drive, load_drives
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies import evaluation
from rendezvous_planner.world.mission import Mission

__all__ = ["evaluate", "load_mission", "simulate"]


def simulate(
    mission: Mission,
    *,
    drive: str | PathLike[str] | None = None,
    seed: int = 0,
    reports: str | PathLike[str] | None = None,
) -> dict[str, Any]:
    """Fly once, against a track file or the mission's simulated driver."""
    _check_arguments("simulate", mission, seed=seed)
    track = None if drive is None else load_drive(drive, mission)
    return fly(Scenario.of(mission, track, seed, reports)).summary()


def evaluate(
    mission: Mission,
    *,
    drives: str | PathLike[str] | None = None,
    trials: int = 0,
    seed: int = 0,
    references: bool = False,
    reports: str | PathLike[str] | None = None,
) -> dict[str, Any]:
    """Fly against each track in the folder `drives`, or against `trials` simulated drivers.

    It runs through joblib, so `joblib.parallel_config` chooses the backend.
    """
    _check_arguments("evaluate", mission, trials=trials, seed=seed)
    if (drives is None) != (trials > 0):
        raise InputError("evaluate", "give either `drives` or a number of `trials`")
    scenarios = Scenario.many(
        mission, trials if drives is None else load_drives(drives, mission), seed, reports
    )
    extras = evaluation.Extras(references, sweep_drives=0)
    return evaluation.evaluate(scenarios, extras, evaluation.Workers()).summary()


def _check_arguments(function: str, mission: object, **counts: object) -> None:
    if not isinstance(mission, Mission):
        raise InputError(function, f"should be from load_mission, but is {mission!r}", "mission")
    for name, count in counts.items():
        if not (isinstance(count, Integral) and int(count) >= 0):
            raise InputError(function, f"should be a whole number from 0, but is {count!r}", name)

"""The public functions. They return what the commands print with `--json`, and write nothing."""

from __future__ import annotations

from os import PathLike
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.files.drives import load_drive, load_drives
from rendezvous_planner.files.mission import load_mission
from rendezvous_planner.sim import evaluation
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.world.mission import Mission

__all__ = ["evaluate", "load_mission", "simulate"]


def simulate(
    mission: Mission, *, drive: str | PathLike[str] | None = None, seed: int = 0
) -> dict[str, Any]:
    """Fly once, against a track file or the mission's simulated driver."""
    track = None if drive is None else load_drive(drive, mission)
    return fly(Scenario.of(mission, track, seed)).summary()


def evaluate(
    mission: Mission,
    *,
    drives: str | PathLike[str] | None = None,
    trials: int = 0,
    seed: int = 0,
    references: bool = False,
) -> dict[str, Any]:
    """Fly against each track in the folder `drives`, or against `trials` simulated drivers.

    It runs through joblib, so `joblib.parallel_config` chooses the backend.
    """
    if (drives is None) != (trials > 0):
        raise InputError("evaluate", "give either `drives` or a number of `trials`")
    scenarios = Scenario.many(
        mission, trials if drives is None else load_drives(drives, mission), seed
    )
    extras = evaluation.Extras(references, sweep_drives=0)
    return evaluation.evaluate(scenarios, extras, evaluation.Workers()).summary()

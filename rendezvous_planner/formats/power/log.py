"""What a flight log says about power."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from rendezvous_planner.world.vectors import Array

PLAUSIBLE_W = (10.0, 50_000.0)  # in level flight


@dataclass(frozen=True, eq=False)
class PowerLog:
    """One value for each sample. NaN stands for what could not be read."""

    path: Path
    power_w: Array
    speed_mps: Array  # through the air if the log says, and else over the ground
    climb_mps: Array  # zeros if the log does not say; its sign does not matter
    payload: Array | None  # in any unit
    how: dict[str, str]
    warnings: tuple[str, ...]

"""Where a recorded car most likely was. A handover is judged by this, as no bag holds the truth."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rendezvous_planner.autonomy.driver.screening import Screen, Verdict
from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.sim.truth import STEP_S
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.track import Track

# Between raw fixes 0.2 s apart, 0.7 m of noise looks like 5 m/s, and no aircraft could match that.
_SMOOTHED_STEPS = 15  # on each side
_LEAD_S = 10.0  # a stamp further ahead of its arrival is wrong


def _believed(mission: Mission, fixes: Sequence[Heard[Fix]]) -> tuple[list[float], list[complex]]:
    """The times and filtered positions of the fixes that the driver model would use."""
    screen = Screen(mission.frame, mission.settings.driver)
    times_s: list[float] = []
    positions_m: list[complex] = []
    for fix in fixes:
        screen.clock_s = fix.time_s
        if screen.take(fix.data) is Verdict.DROPPED or screen.car is None:
            continue
        is_newer = not times_s or screen.car.time_s > times_s[-1]
        if is_newer and screen.car.time_s <= fix.time_s + _LEAD_S:
            times_s.append(screen.car.time_s)
            positions_m.append(screen.car.position_m)
    return times_s, positions_m


def estimate_drives(name: str, mission: Mission, fixes: Sequence[Heard[Fix]]) -> list[Track]:
    """One for each of the mission's cars; none at all if no car was seen for long enough."""
    cars = range(len(mission.settings.driver.names))
    found = [estimate_drive(name, mission, fixes, car) for car in cars]
    nowhere = Track(name, np.array((0.0, STEP_S)), np.full((2, 2), np.nan))
    return [each or nowhere for each in found] if any(found) else []


def estimate_drive(
    name: str, mission: Mission, fixes: Sequence[Heard[Fix]], car: int = 0
) -> Track | None:
    """From time 0 to the last usable fix. None if there is no such stretch."""
    times_s, positions_m = _believed(mission, [each for each in fixes if each.data.car == car])
    if not times_s or times_s[-1] < STEP_S:
        return None
    grid_s = np.arange(int(times_s[-1] / STEP_S + 1e-6) + 1, dtype=float) * STEP_S
    rough_m = np.interp(grid_s, times_s, positions_m)
    window = np.hanning(2 * _SMOOTHED_STEPS + 1)
    padded_m = np.pad(rough_m, _SMOOTHED_STEPS, mode="reflect", reflect_type="odd")
    smooth_m = np.convolve(padded_m, window / window.sum(), mode="valid")
    return Track(name, grid_s, np.stack((smooth_m.real, smooth_m.imag), axis=-1))

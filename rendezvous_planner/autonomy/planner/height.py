"""The rate of climb in a mission with a marker: down a funnel while it is seen, and else up."""

from __future__ import annotations

from rendezvous_planner.autonomy.driver.values import CarEstimate
from rendezvous_planner.autonomy.prediction import path_of
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.camera import Camera
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import as_complex, length

_GAIN_PER_S = 1.5
_VIEW_SHARE = 0.4  # of the camera's view, which the gap may fill; tilting takes the rest
_SLIP_AHEAD_S = 0.7
_HEIGHT_PER_MPS2 = 1.0  # over a car that brakes, speeds up or turns
_STEADY_MPS2 = 1.0


class HeightControl:
    def __init__(self, settings: MissionSettings) -> None:
        self._handover = settings.handover
        self._flying_m = settings.autopilot.height_m
        self._view = _VIEW_SHARE * Camera(settings.handover.camera).spread

    def climb_mps(self, time_s: float, uas: UasState, car: CarEstimate | None) -> float:
        """`car` is given only while a descent to it is allowed."""
        wanted_m = self._flying_m
        if car and car.has_marker:
            ((car_m, car_mps),) = path_of(car, [time_s])
            gap_m = abs(car_m - as_complex(uas.position_m))
            gap_m += _SLIP_AHEAD_S * abs(car_mps - as_complex(uas.velocity_mps))
            unsteady_m = _HEIGHT_PER_MPS2 * max(length(car.accel_mps2) - _STEADY_MPS2, 0.0)
            above_m = max(self._handover.height_m, gap_m / self._view) + unsteady_m
            # The road may lie higher than home: never come nearer than the handover's height.
            wanted_m = max(
                min(car.marker_height_m + above_m, wanted_m),
                car.marker_height_m + self._handover.height_m,
            )
        wanted_mps = _GAIN_PER_S * (wanted_m - uas.height_m)
        return min(max(wanted_mps, -self._handover.sink_mps), self._handover.climb_mps)

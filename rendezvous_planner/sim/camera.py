"""The camera and its detector: a view that tilts with the aircraft, noise, delay and mistakes."""

from __future__ import annotations

import cmath
import math
from collections import deque

import numpy as np

from rendezvous_planner.autonomy.driver.values import Sighting
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.camera import Camera
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array

_FLOOR_NOISE_M = 0.02


class Detector:
    def __init__(self, settings: MissionSettings, rng: np.random.Generator) -> None:
        self._truth, self._optics = settings.simulation, settings.handover.camera
        self._camera, self._rng = Camera(self._optics), rng
        self._working_on: deque[Sighting] = deque()

    def expose(self, uas: UasState, car_m: Array | None) -> None:
        """Takes one image, from the aircraft's true pose. `car_m` is None once the car is gone."""
        truth, rng = self._truth, self._rng
        if rng.random() < truth.false_marker_chance:
            aside = cmath.rect(self._camera.spread * rng.random() ** 0.5, rng.uniform(0, math.tau))
            out_m = rng.uniform(1.0, max(uas.height_m, 1.0))
            self._working_on.append(
                Sighting(uas.time_s, out_m * np.array((aside.real, aside.imag, 1)))
            )
        elif car_m is not None and rng.random() >= truth.lost_frame_chance:
            offset_m = np.append(car_m - uas.position_m, truth.marker_height_m - uas.height_m)
            optical_m = self._camera.optical_m(offset_m, uas.attitude)
            if self._camera.sees(optical_m):
                noise_m = _FLOOR_NOISE_M + self._optics.noise_share * math.hypot(*optical_m)
                self._working_on.append(Sighting(uas.time_s, rng.normal(optical_m, noise_m)))

    def detections(self, time_s: float) -> list[Sighting]:
        """Those that have been finished since the last call."""
        done, latest_s = [], time_s - self._truth.camera_delay_s + 1e-6
        while self._working_on and self._working_on[0].time_s <= latest_s:
            done.append(self._working_on.popleft())
        return done

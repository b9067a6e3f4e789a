"""Between the camera's optical frame and the map's."""

from __future__ import annotations

import math

import numpy as np

from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.settings.handover import CameraSettings
from rendezvous_planner.world.vectors import Array


class Camera:
    """Offsets are east, north and up from the aircraft. Optical points are right, down and out."""

    def __init__(self, settings: CameraSettings) -> None:
        self._settings = settings
        self._mount = Attitude.of_angles(*map(math.radians, settings.roll_pitch_yaw_deg))
        self.spread = math.tan(math.radians(settings.field_of_view_deg) / 2)

    def offset_m(self, optical_m: Array, attitude: Attitude) -> Array:
        body_m = np.add(self._mount.turn(*optical_m.tolist()), self._settings.position_m)
        return np.array(attitude.turn(*body_m.tolist()))

    def optical_m(self, offset_m: Array, attitude: Attitude) -> Array:
        body_m = np.subtract(attitude.inverse().turn(*offset_m.tolist()), self._settings.position_m)
        return np.array(self._mount.inverse().turn(*body_m.tolist()))

    def sees(self, optical_m: Array) -> bool:
        right_m, down_m, out_m = optical_m.tolist()
        in_view = math.hypot(right_m, down_m) < self.spread * out_m
        return in_view and math.hypot(right_m, down_m, out_m) <= self._settings.range_m

"""One position from the car, in SI units whoever sent it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.formats.geodesy import distances_m
from rendezvous_planner.world.vectors import Array, vector

# The radii that hold 68% and 95% of a round Gaussian, in standard deviations of one axis.
RADIUS_68, RADIUS_95 = 1.51, 2.45

_AT_REST_MPS = 0.3


class Form(Enum):
    QUERY = "an app's URL"  # Traccar Client up to 7, OsmAnd, GPSLogger
    TRACCAR = "Traccar Client"
    OWNTRACKS = "OwnTracks"
    BROWSER = "the driver's page"
    GPSD = "gpsd"
    FOLLOW_TARGET = "a ground station"


class UnusableError(ValueError):
    """A message gives no report. The text is a fixed phrase to count under, never a quotation."""


@dataclass(frozen=True)
class Report:
    """Whatever is unknown is NaN. Times are UTC, in seconds since 1970."""

    sender: str
    form: Form
    received_s: float
    time_s: float  # the sender's stamp, on the sender's clock
    lat_deg: float
    lon_deg: float
    speed_mps: float = math.nan  # of Form.QUERY: as sent, until its unit has been settled
    course_deg: float = math.nan  # clockwise from true north
    accuracy_m: float = math.nan  # a 68% radius

    @property
    def age_s(self) -> float:
        return self.received_s - self.time_s

    @property
    def is_moving(self) -> bool:
        return self.speed_mps > _AT_REST_MPS

    @property
    def velocity_mps(self) -> Array | None:
        if self.speed_mps <= _AT_REST_MPS and math.isnan(self.course_deg):
            return vector()
        if math.isnan(self.speed_mps + self.course_deg):
            return None
        course_rad = math.radians(self.course_deg)
        return self.speed_mps * vector(math.sin(course_rad), math.cos(course_rad))

    def distance_m(self, other: Report) -> float:
        return float(distances_m(self.lat_deg, self.lon_deg, other.lat_deg, other.lon_deg))

    def as_fix(self, clock_offset_s: float = 0.0) -> Fix:
        """`clock_offset_s` is the flight's clock less UTC."""
        variance_m2 = (self.accuracy_m / RADIUS_68) ** 2 if self.accuracy_m > 0 else 0.0
        time_s = self.time_s + clock_offset_s
        return Fix(time_s, self.lat_deg, self.lon_deg, self.velocity_mps, variance_m2)

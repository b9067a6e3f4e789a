"""Where the aircraft, the car and their meeting are, for the map on either page."""

from __future__ import annotations

from typing import Any

from rendezvous_planner.autonomy.driver.values import Condition
from rendezvous_planner.ui.console.picture import Picture
from rendezvous_planner.ui.report.packing import packed
from rendezvous_planner.world.vectors import Array

_LONGEST_GUESS_S = 3.0


def car_position_m(picture: Picture) -> Array | None:
    """Carried forward from its last fix, but not far: a silent car stays where it was lost."""
    car = picture.seen.candidates.car if picture.seen.candidates else None
    if car is None or car.condition is Condition.UNSEEN:
        return None
    return car.position_at(min(picture.seen.time_s, car.time_s + _LONGEST_GUESS_S))


def vehicles(picture: Picture) -> dict[str, Any]:
    uas, target = picture.seen.uas, picture.target
    # On the way home the car is no longer tracked.
    car_m = car_position_m(picture) if picture.is_seeking else None
    return {
        "uas_m": packed(uas.position_m) if uas else None,
        "uas_mps": packed(uas.velocity_mps) if uas else None,
        "driver": picture.status.driver_id if picture.status else None,
        "car_m": None if car_m is None else packed(car_m),
        "target_m": packed(target.position_m) if target else None,
    }

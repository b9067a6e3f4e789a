"""What the driver's page shows: a few words to take in at a glance, and nothing of the sites."""

from __future__ import annotations

from typing import Any

from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase, Reason
from rendezvous_planner.autonomy.values import MissionStatus
from rendezvous_planner.ui.console.picture import Picture
from rendezvous_planner.ui.console.vehicles import car_position_m, vehicles
from rendezvous_planner.world.vectors import length

_STEADY_FROM_S = 15.0  # before the meeting
_STEADY_WITHIN_M = 60.0


def driver_view(picture: Picture | None, name: str | None = None) -> dict[str, Any]:
    """Without a picture there is no flight: a phone is only being tried. `name` is of one of
    several cars, whose driver is shown nothing of another."""
    if picture and picture.status and name not in (None, picture.status.driver_id):
        return _of_another_car(picture.status)
    if picture is None:
        words = ("No flight", "Share your position to try this phone.", "pending")
    else:
        words = _words(picture)
    return {
        **dict(zip(("headline", "detail", "tone"), words, strict=True)),
        "is_over": bool(picture and picture.status and picture.status.outcome),
        "figures": _figures(picture) if picture else [],
        "map": vehicles(picture) if picture else None,
    }


def _of_another_car(status: MissionStatus) -> dict[str, Any]:
    words = "Not you, for now", "The aircraft may still choose you. Drive as usual.", "pending"
    if status.outcome:
        taken = "" if status.loaded else "Another car has the parcel. "
        words = "No delivery this time", f"{taken}Drive as usual.", "aborted"
    return {
        **dict(zip(("headline", "detail", "tone"), words, strict=True)),
        "is_over": bool(status.outcome),
        "figures": [],
        "map": {},
    }


def _words(picture: Picture) -> tuple[str, str, str]:
    status = picture.status
    if status is None:
        return "No word from the aircraft", "Drive as usual.", "pending"
    if status.outcome:
        return _ending(status)
    if status.hindrance is Hindrance.CLOCK_IN_DOUBT:
        return "Slow down, or stop", "Where it is safe to. The aircraft waits for that.", "steady"
    if _is_close(picture, status.phase):
        return "Hold steady", "Keep your speed and your lane, if traffic allows.", "steady"
    if status.phase is Phase.IDLE:
        return "Not started yet", "Drive as usual.", "pending"
    if status.phase is Phase.WAITING and not status.hindrance.is_usual:
        return "Held up", status.hindrance.explanation, "held-up"
    if status.phase is Phase.WAITING:
        return "Ready to leave", "The aircraft leaves when you are near. Drive as usual.", "active"
    return "On its way", "Drive as usual. You will be told when to hold steady.", "active"


def _ending(status: MissionStatus) -> tuple[str, str, str]:
    """By what became of the parcel, whatever befalls the aircraft on its way home."""
    if status.outcome is Outcome.DROPPED:
        return "The parcel missed you", "It fell beside the car. Drive as usual.", "dropped"
    if not status.loaded:
        return "Delivered", "The aircraft has left the parcel with you.", "delivered"
    if status.reason is Reason.RELEASE_UNCONFIRMED:
        return "Delivery unconfirmed", "Look for the parcel when you next stop.", "missed"
    is_of_the_car = status.reason.name.startswith(("CAR_", "RECEIVER_"))
    why = f"{status.reason.explanation} " if is_of_the_car else ""
    return "No delivery this time", f"{why}Drive as usual.", "aborted"


def _is_close(picture: Picture, phase: Phase) -> bool:
    if phase not in (Phase.OUTBOUND, Phase.APPROACH):
        return phase is Phase.HANDOVER
    uas, car_m, target = picture.seen.uas, car_position_m(picture), picture.target
    is_soon = target is not None and target.time_s - picture.seen.time_s <= _STEADY_FROM_S
    if is_soon or uas is None or car_m is None:
        return is_soon
    return phase is Phase.APPROACH and length(car_m - uas.position_m) <= _STEADY_WITHIN_M


def _figures(picture: Picture) -> list[tuple[str, str, str]]:
    target, car_m = picture.target, car_position_m(picture)
    is_overhead = picture.status and picture.status.phase is Phase.HANDOVER
    if target is None or car_m is None or is_overhead:
        return []
    minutes, seconds = divmod(round(target.time_s - picture.seen.time_s), 60)
    away_m = round(length(target.position_m - car_m), -1)
    return [
        ("Meets you in", f"{minutes}:{seconds:02d}", "minutes and seconds"),
        ("From here", f"{away_m:,.0f}\u00a0m", target.route),
    ]

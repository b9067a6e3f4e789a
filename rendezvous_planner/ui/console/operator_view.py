"""What the operator's page shows at one moment, already put into words."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

from rendezvous_planner.autonomy.states import COMMITTED, Phase
from rendezvous_planner.autonomy.values import Cycle, MissionStatus
from rendezvous_planner.ui.console.checks import checks
from rendezvous_planner.ui.console.picture import Flight, Picture
from rendezvous_planner.ui.console.vehicles import vehicles
from rendezvous_planner.ui.report.packing import packed
from rendezvous_planner.ui.report.timeline import belief_of
from rendezvous_planner.ui.report.wording import energy, metres, percent, seconds
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import length

_PHASES = {
    Phase.IDLE: ("Not started", "Nothing arms until you start."),
    Phase.WAITING: ("Waiting", "Started: it will take off by itself, at the best moment."),
    Phase.TAKEOFF: ("Taking off", "Climbing to its flying height."),
    Phase.OUTBOUND: ("Outbound", "Flying for the point of no return, not yet committed."),
    Phase.APPROACH: ("Approach", "Committed, and closing on the car."),
    Phase.HANDOVER: ("Handover", "Holding station over the car."),
    Phase.RETURN: ("Returning", ""),
    Phase.LANDING: ("Landing", ""),
    Phase.OVERRIDDEN: ("Overridden", ""),
    Phase.LANDED: ("Landed", ""),
}


def operator_view(flight: Flight, picture: Picture) -> dict[str, Any]:
    mission, status = flight.mission, picture.status
    phase, is_one_of_several = status.phase if status else None, mission.settings.driver.others
    return {
        "mission": mission.name
        + (f" · for {status.driver_id}" if status and is_one_of_several else ""),
        "phase": phase.label if phase is not None else "",
        **_story(status),
        "is_over": phase is Phase.LANDED,
        "notes": [status.advice] if status and status.advice else [],
        "figures": _figures(mission, picture),
        "checks": [asdict(check) for check in checks(picture, mission.settings)],
        "parts": [asdict(part) for part in picture.parts],
        "orders": [
            {
                "name": order.name,
                "label": order.label,
                "question": order.question,
                "is_offered": order.is_offered(status),
            }
            for order in flight.orders
        ],
        "map": {**vehicles(picture), **_beliefs(mission, picture)},
    }


def _story(status: MissionStatus | None) -> dict[str, Any]:
    if status is None:
        detail = "What is shown may be old. If the aircraft is flying, watch it and be ready."
        return {"headline": "No word from the supervisor", "detail": detail, "tone": "stranded"}
    headline, detail = _PHASES[status.phase]
    if status.outcome:
        headline, detail = f"{headline}: {status.outcome.label}", status.reason.explanation
    elif status.hindrance:
        detail = status.hindrance.explanation
    is_active = status.phase is not Phase.IDLE and not status.outcome
    tone = "active" if is_active else status.outcome.label
    is_held_up = not (status.outcome or status.hindrance.is_usual)
    return {"headline": headline, "detail": detail, "tone": "held-up" if is_held_up else tone}


def _figures(mission: Mission, picture: Picture) -> list[tuple[str, str, str]]:
    """A label, a value and a remark for each."""
    settings, status, uas = mission.settings, picture.status, picture.seen.uas
    if status is None:
        return []
    speed_mps, height_m = (length(uas.velocity_mps), uas.height_m) if uas else (math.nan, math.nan)
    risk_j = status.risk.risk_j if picture.is_seeking else None
    wind = status.wind
    return [
        ("Energy", energy(status.energy.remaining_j), f"floor {energy(status.floor_j)}"),
        ("Margin", energy(status.margin_j), "if it turned now"),
        (
            "Chance",
            percent(status.chance),
            f"risk {energy(risk_j)}, κ {energy(settings.risk.kappa_j)}",
        ),
        _next_step(mission, picture, status),
        ("Speed", _speed(speed_mps), f"height {metres(height_m)}"),
        ("Wind", _speed(abs(wind.velocity_mps)), f"± {_speed(wind.doubt_mps)}"),
    ]


def _next_step(mission: Mission, picture: Picture, status: MissionStatus) -> tuple[str, str, str]:
    if status.phase in COMMITTED and status.attempts:
        attempt = f"attempt {status.attempts} of {mission.settings.handover.max_attempts}"
        return "Release chance", percent(status.release_chance), attempt
    meeting_s = picture.target.time_s - picture.seen.time_s if picture.target else None
    if status.phase is Phase.OUTBOUND:
        return "Meeting in", seconds(meeting_s), f"decides in {seconds(status.time_to_pnr_s)}"
    return "Meeting in", seconds(meeting_s), "committed" if status.phase in COMMITTED else ""


def _speed(value_mps: float) -> str:
    return f"{value_mps:.1f}\u00a0m/s" if math.isfinite(value_mps) else "–"


def _beliefs(mission: Mission, picture: Picture) -> dict[str, Any]:
    """The plan and the forecast, in the form in which the report's map draws them."""
    seen, status = picture.seen, picture.status
    if not (seen.forecast and seen.candidates and seen.plan and status):
        return {"belief": None, "chances": {}, "wind_mps": None}
    numbers = {route.name: number for number, route in enumerate(mission.routes)}
    cycle = Cycle(seen.forecast, seen.candidates, seen.plan, status, fleet=seen.fleet)
    routes = seen.forecast.routes if picture.is_seeking else ()
    return {
        "belief": belief_of(cycle, numbers),
        "chances": {
            numbers[each.route]: packed(each.probability, 3)
            for each in routes
            if each.route in numbers
        },
        "wind_mps": packed((status.wind.east_mps, status.wind.north_mps)),
        "wind_doubt_mps": packed(status.wind.doubt_mps),
    }

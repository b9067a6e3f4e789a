"""`rendezvous-planner check`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import typer

from rendezvous_planner.cli.options import JsonOption, MissionArgument, SetOption, overrides_from
from rendezvous_planner.cli.track_options import ReadOption

if TYPE_CHECKING:
    from rendezvous_planner.autonomy.preflight import Preflight
    from rendezvous_planner.world.mission import Mission


def run(
    source: MissionArgument,
    settings: SetOption = None,
    read: ReadOption = None,
    as_json: JsonOption = False,
) -> None:
    """Validate a mission, and say what is in reach."""
    from rendezvous_planner.autonomy.driver.traffic import learn_traffic
    from rendezvous_planner.autonomy.preflight import preflight
    from rendezvous_planner.formats.mission.loading import load_mission
    from rendezvous_planner.formats.results import summary_text

    mission = load_mission(source, overrides_from(settings, read))
    answer = preflight(mission, learn_traffic(mission))
    print(summary_text(_summary(mission, answer)) if as_json else _text(mission, answer))
    if answer.contradictions or not answer.is_safe:
        raise typer.Exit(1)


def _verdict(answer: Preflight) -> str:
    if not answer.is_safe:
        return "Do not fly: no abort site is surely in reach of the start."
    if answer.contradictions:
        return f"Do not fly: the mission contradicts itself. {' '.join(answer.contradictions)}"
    likely = [route.name for route in answer.routes if route.is_likely]
    if len(likely) == len(answer.routes):
        return "Go: a delivery is likely on every route."
    if likely:
        return f"Go, but a delivery is likely only on: {', '.join(likely)}."
    advice = "; try uas.launch: when_best" if answer.waiting_helps else ""
    return f"Safe, but a delivery is unlikely on every route{advice}."


def _summary(mission: Mission, answer: Preflight) -> dict[str, Any]:
    from rendezvous_planner.formats.flight_record import SUMMARY_FORMAT, json_number

    def entry(reach: Any) -> dict[str, Any]:
        return {k: v if isinstance(v, str) else json_number(v) for k, v in asdict(reach).items()}

    return {
        "format": SUMMARY_FORMAT,
        "mission": mission.name,
        "safe": answer.is_safe,
        "verdict": _verdict(answer),
        "assumptions": answer.assumptions,
        "contradictions": answer.contradictions,
        "return_crossings": answer.crossings,
        "chance": json_number(answer.chance),
        "earlier_drives": answer.earlier_drives,
        "sites": [entry(site) for site in (answer.landing_site, *answer.abort_sites)],
        "routes": [entry(route) for route in answer.routes],
    }


def _text(mission: Mission, answer: Preflight) -> str:
    uas, risk = mission.settings.uas, mission.settings.risk
    history = "a speed by time" if mission.timed_history else "the speed limits"
    if answer.earlier_drives:
        history = f"{answer.earlier_drives} earlier drive{'s' * (answer.earlier_drives > 1)}"
    width = max(len(answer.abort_sites[-1].name), *(len(route.name) for route in answer.routes))
    lines = [
        f"{mission.name} is valid. The forecast starts from {history}.",
        f"Battery {_kj(uas.energy_j)}, reserve {_kj(uas.reserve_j)}, floor {_kj(answer.floor_j)}, "
        f"κ {_kj(risk.kappa_j)}. A margin is the energy left above the reserve.",
        "\nFrom the start to each site, with the parcel:",
    ]
    lines += [
        f"  {site.name:<{width}}  {site.distance_m:6.0f} m  margin {_kj(site.margin_j):>9}"
        + ("" if site.safe_margin_j >= 0 else "  out of reach in the worst case")
        for site in (answer.landing_site, *answer.abort_sites)
    ]
    lines.append(
        "\nWith the car at each route's first point, before anything is known of its driver:"
    )
    for route in answer.routes:
        caught = route.margin_j > -float("inf")
        margin = f"margin {_kj(route.margin_j):>9}" if caught else "out of reach    "
        lines.append(
            f"  {route.name:<{width}}  {route.length_m:6.0f} m  {margin}"
            f"  risk {_kj(route.risk_j):>9}  chance {route.chance:4.0%}"
        )
    lines.append(f"The chance of a delivery, over all routes, is {answer.chance:.0%}.")
    if any(route.is_likely and route.risk_j > risk.kappa_j for route in answer.routes):
        lines.append("A risk above κ is usual this early: only the risk at the decision counts.")
    if answer.assumptions:
        lines += ["\nAssumed:", *(f"  {each}" for each in answer.assumptions)]
    if answer.crossings:
        lines += ["\nIf PX4 takes over:", *(f"  {each}" for each in answer.crossings)]
    if risk.allow_stranding:
        lines.append("\nrisk.allow_stranding is set: after a commit, the aircraft can be lost.")
    return "\n".join([*lines, "", _verdict(answer)])


def _kj(energy_j: float) -> str:
    return f"{energy_j / 1000:.1f} kJ"

"""The report of one flight."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rendezvous_planner.report.page import write_page
from rendezvous_planner.sim.record import FlightRecord
from rendezvous_planner.world.mission import Mission


def write_flight_report(
    path: Path, mission: Mission, record: FlightRecord, *, notes: Sequence[str] = ()
) -> None:
    """`notes` are shown under the headline."""
    lines = [record.reason.explanation, *notes]
    title = f"{mission.name}: {record.outcome.label}"
    write_page(path, "summary.html", title=title, lines=lines, rows=record.summary())

"""The report of one flight: the outcome and why, then a map and charts on one time slider."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.ui.report.clock import Clock
from rendezvous_planner.ui.report.packing import kilojoules, packed
from rendezvous_planner.ui.report.page import write_page
from rendezvous_planner.ui.report.scenery import scenery
from rendezvous_planner.ui.report.story import Story
from rendezvous_planner.ui.report.timeline import cycle_columns, trace_columns
from rendezvous_planner.world.mission import Mission


@np.errstate(invalid="ignore")  # what is not finite ends up shown as unknown
def write_flight_report(
    path: Path, mission: Mission, record: FlightRecord, *, notes: Sequence[str] = ()
) -> None:
    """`notes` are shown under the headline. Raises FileExistsError rather than replace a file."""
    clock = Clock.of(record)
    story = Story(mission, record, clock)
    data = {
        "duration_s": packed(clock.duration_s, 2),
        "reserve_kj": kilojoules(story.reserve_j),
        "kappa_kj": kilojoules(story.kappa_j),
        "decision": {"time_s": packed(story.decision_s, 2), "risk_kj": kilojoules(story.risk_j)},
        "scenery": scenery(mission),
        "trace": trace_columns(record, clock),
        "cycles": cycle_columns(mission, record, clock),
    }
    write_page(
        path,
        "flight.html",
        record=record,
        story=story,
        notes=notes,
        settings=mission.settings,
        data=data,
    )

"""The report of many flights."""

from __future__ import annotations

from pathlib import Path

from rendezvous_planner.report.page import write_page
from rendezvous_planner.sim.evaluation import Evaluation
from rendezvous_planner.world.mission import Mission


def write_evaluation_report(path: Path, mission: Mission, evaluation: Evaluation) -> None:
    rows = evaluation.tally.summary()["outcomes"]
    write_page(path, "summary.html", title=mission.name, lines=(), rows=rows)

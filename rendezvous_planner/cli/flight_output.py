"""What the commands that fly have in common: progress, and the results at the end."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from pathlib import Path

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.autonomy.values import MissionStatus
from rendezvous_planner.formats import results
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.world.mission import Mission

_SAFE_ENDS = (Outcome.DELIVERED, Outcome.ABORTED, Outcome.MISSED)
_PROGRESS_EVERY_S = 20.0


class FlightProgress:
    """A line on standard error at each change of phase, and now and then between."""

    def __init__(self) -> None:
        self._began_s = self._shown_s = math.nan
        self._phase = Phase.IDLE

    def __call__(self, status: MissionStatus) -> None:
        if status.phase is self._phase and not status.time_s - self._shown_s >= _PROGRESS_EVERY_S:
            return
        if math.isnan(self._began_s):
            self._began_s = status.time_s
        self._phase, self._shown_s = status.phase, status.time_s
        parts = [f"{status.time_s - self._began_s:5.0f} s", f"{status.phase.label:<10}"]
        if math.isfinite(status.energy.remaining_j):
            parts.append(f"battery {status.energy.remaining_j / 1000:6.1f} kJ")
        if status.reason:
            parts.append(status.reason.label)
        elif status.hindrance:
            parts.append(f"waits: {status.hindrance.label}")
        elif math.isfinite(status.risk.risk_j):
            parts.append(f"risk {status.risk.risk_j / 1000:+.1f} kJ")
        if math.isfinite(status.chance):
            parts.append(f"chance {status.chance:.0%}")
        print("  ".join(parts), file=sys.stderr, flush=True)


def tell_flight(
    mission: Mission,
    record: FlightRecord,
    folder: Path,
    as_json: bool,
    notes: Sequence[str] = (),
    **more: object,
) -> bool:
    """Writes and prints the results, with `more` added to the summary. True if it ended safely."""
    from rendezvous_planner.ui.report.flight import write_flight_report

    summary = {**record.summary(), **more}
    if as_json:
        print(results.summary_text(summary))
    else:
        left_j, reserve_j = record.trace[-1].energy_j, mission.settings.uas.reserve_j
        print(f"Outcome: {record.outcome.label}. {record.reason.explanation}")
        if mission.settings.driver.others and summary["driver"]:
            print(f"Driver:  {summary['driver']}")
        if release := record.release:
            print(f"Release: {release.miss_m:.2f} m and {release.speed_mps:.2f} m/s from the car")
        if record.final_status.advice:
            print(f"Advice:  {record.final_status.advice}")
        print(f"Energy:  {left_j / 1000:.1f} kJ left; the reserve is {reserve_j / 1000:.1f} kJ")
        print(*notes, sep="\n", end="\n" * bool(notes))
    # After the outcome has been told, which a full disk must not prevent.
    results.write_summary(folder, summary)
    results.write_trace(folder / results.TRACE, results.trace_text(record.trace))
    write_flight_report(folder / results.REPORT, mission, record, notes=notes)
    if not as_json:
        print(f"Report:  {folder / results.REPORT}")
    sys.stdout.flush()
    return record.outcome in _SAFE_ENDS

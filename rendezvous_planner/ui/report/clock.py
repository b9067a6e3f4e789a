"""Puts a record's trace and its cycles on one clock, which starts with the trace."""

from __future__ import annotations

from dataclasses import dataclass

from rendezvous_planner.formats.flight_record import FlightRecord

_LAG_S = 30.0  # by which the last status may lie outside a trace on the same clock


@dataclass(frozen=True)
class Clock:
    trace_zero_s: float
    cycle_zero_s: float  # also of the final status
    duration_s: float

    @classmethod
    def of(cls, record: FlightRecord) -> Clock:
        """Where the two clocks differ, the final status is taken to end the trace."""
        first_s, last_s = record.trace[0].time_s, record.trace[-1].time_s
        final_s = record.final_status.time_s
        apart = final_s < first_s - _LAG_S or final_s > last_s + _LAG_S
        return cls(first_s, first_s + (final_s - last_s if apart else 0.0), last_s - first_s)

"""Writes results: a folder that overwrites nothing, summary.json and the CSV files."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.flight_record import TraceRow

SUMMARY = "summary.json"
TRACE = "trace.csv"
TRACES = "traces"
FORECASTS = "forecasts.csv"
REPORT = "report.html"
BAG = "bag"
LOGS = "logs"

_RESULTS = (SUMMARY, TRACE, TRACES, FORECASTS, REPORT, BAG, LOGS)
_DEFAULT_PARENT = Path("out")
_TRACE_COLUMNS = (
    "time_s,uas_east_m,uas_north_m,car_east_m,car_north_m,energy_j,loaded,phase,release,uas_up_m"
)


def results_folder(chosen: Path | None, mission_name: str) -> Path:
    """Make the folder now, so that a flight is never flown for results that cannot be kept."""
    folder = chosen or _DEFAULT_PARENT
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if chosen is None:
            return _new_folder(folder / f"{mission_name}-{datetime.now():%Y%m%d-%H%M%S}")
        earlier = [name for name in _RESULTS if os.path.lexists(folder / name)]
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(folder, f"cannot be made into a folder for results: {cause}") from None
    if earlier:
        raise InputError(folder, f"already holds results ({earlier[0]}); choose another --out")
    if not os.access(folder, os.W_OK):
        raise InputError(folder, "cannot be written to")
    return folder


def summary_text(summary: Mapping[str, Any]) -> str:
    return json.dumps(summary, indent=2, allow_nan=False)


def write_summary(folder: Path, summary: Mapping[str, Any]) -> None:
    with (folder / SUMMARY).open("x", encoding="utf-8") as file:
        file.write(summary_text(summary) + "\n")


def trace_text(trace: Sequence[TraceRow]) -> str:
    lines = [_TRACE_COLUMNS]
    for row in trace:
        (east_m, north_m), (car_east_m, car_north_m) = row.uas_m.tolist(), row.car_m.tolist()
        lines.append(
            f"{row.time_s:.3f},{east_m:.3f},{north_m:.3f},{car_east_m:.3f},{car_north_m:.3f},"
            f"{row.energy_j:.3f},{row.loaded:d},{row.phase.label},{row.release:d},{row.uas_up_m:.3f}"
        )
    return "\n".join([*lines, ""]).replace(",nan", ",")


def write_trace(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)


def _new_folder(wanted: Path) -> Path:
    for number in itertools.count(1):
        folder = wanted if number == 1 else wanted.with_name(f"{wanted.name}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder

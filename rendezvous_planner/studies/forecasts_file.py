"""Writes an evaluation's forecasts.csv."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from pathlib import Path

from rendezvous_planner.formats.results import FORECASTS
from rendezvous_planner.studies.forecast_scores import ForecastRow

_FORECAST_COLUMNS = ("drive", "time_s", "horizon_s", "route", "p05_m", "p50_m", "p95_m")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_forecasts(folder: Path, rows: Iterable[ForecastRow]) -> None:
    with (folder / FORECASTS).open("x", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_FORECAST_COLUMNS)
        for row in rows:
            times = f"{row.time_s:g}", f"{row.horizon_s:g}"
            band = (f"{each:.3f}" for each in (row.p05_m, row.p50_m, row.p95_m))
            writer.writerow((_as_text(row.drive), *times, _as_text(row.route), *band))


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text."""
    return f"'{name}" if name.lstrip(" ").startswith(_FORMULA_STARTS) else name

"""`track`: says how a track file was read."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

from rendezvous_planner.cli.track_options import ReadOption, track_settings


def run(
    file: Annotated[Path, typer.Argument(help="A GPX, NMEA or CSV file, or a bag.")],
    read: ReadOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Say how a track is read, and what was dropped and why."""
    from rendezvous_planner.formats.tracks import read_track

    track = read_track(file, track_settings(read))
    dropped = sum(track.dropped.values())
    start, end = ({"lat": track.lat_deg[i], "lon": track.lon_deg[i]} for i in (0, -1))
    if as_json:
        summary = {
            "fixes": len(track),
            "dropped": dropped,
            "duration_s": round(track.duration_s, 3),
            "length_m": round(track.length_m, 1),
            "start": {key: round(value, 7) for key, value in start.items()},
            "end": {key: round(value, 7) for key, value in end.items()},
            "dropped_by_reason": track.dropped,
            "read_as": track.how,
            "warnings": track.warnings,
        }
        print(json.dumps(summary, indent=2))
        return
    print(f"{len(track):,} fixes, {track.length_m:,.0f} m in {track.duration_s:,.1f} s")
    print("from {lat:.6f},{lon:.6f}".format(**start), "to {lat:.6f},{lon:.6f}".format(**end))
    print("read as", "; ".join(f"{key}: {value}" for key, value in track.how.items()))
    print(f"{dropped:,} dropped")
    for reason, count in track.dropped.items():
        print(f"  {count:,}: {reason}")
    for warning in track.warnings:
        print(f"warning: {warning}")

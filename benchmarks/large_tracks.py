"""Times `rendezvous-planner track` on a million fixes in each text format.

Usage: python benchmarks/large_tracks.py [FIXES]
"""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import reduce
from operator import xor
from pathlib import Path
from tempfile import TemporaryDirectory

Fix = tuple[datetime, float, float]


def drive(count: int) -> Iterator[Fix]:
    """Laps of a 1 km circle at about 12 m/s, with a fix each second."""
    start = datetime(2024, 3, 1)
    for second in range(count):
        lat, lon = 48.1 + 0.009 * math.sin(second / 83), 11.5 + 0.013 * math.cos(second / 83)
        yield start + timedelta(seconds=second), lat, lon


def plain_csv(fixes: Iterator[Fix]) -> Iterator[str]:
    yield "time,lat,lon\n"
    for time, lat, lon in fixes:
        yield f"{time.isoformat()}Z,{lat:.7f},{lon:.7f}\n"


def spreadsheet_csv(fixes: Iterator[Fix]) -> Iterator[str]:
    yield "Date;Time;Valid;Latitude;N/S;Longitude;E/W;Height;Speed\n"
    for time, lat, lon in fixes:
        position = f"{lat:.7f};N;{lon:.7f};E".replace(".", ",")
        yield f'{time:%d.%m.%Y;%I:%M:%S %p};SPS;{position};"512,3 m";"43,2 km/h"\n'


def gpx(fixes: Iterator[Fix]) -> Iterator[str]:
    yield '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>\n'
    for time, lat, lon in fixes:
        yield (
            f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}">\n  <ele>512.3</ele>\n'
            f"  <time>{time.isoformat()}Z</time>\n  <sat>9</sat>\n  <hdop>0.9</hdop>\n</trkpt>\n"
        )
    yield "</trkseg></trk></gpx>\n"


def nmea(fixes: Iterator[Fix]) -> Iterator[str]:
    for time, lat, lon in fixes:
        position = f"{int(lat):02}{lat % 1 * 60:08.5f},N,{int(lon):03}{lon % 1 * 60:08.5f},E"
        for body in (
            f"GNGGA,{time:%H%M%S}.00,{position},1,09,0.9,512.3,M,47.0,M,,",
            f"GNRMC,{time:%H%M%S}.00,A,{position},23.3,0.0,{time:%d%m%y},,,A",
        ):
            yield f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def measure(write: Callable[[Iterator[Fix]], Iterator[str]], count: int, folder: Path) -> str:
    path = folder / "track"
    with path.open("w") as file:
        file.writelines(write(drive(count)))
    command = [sys.executable, "-m", "rendezvous_planner", "track", str(path), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        summary = json.loads(process.stdout.read())
        _, _, usage = os.wait4(process.pid, 0)
    if (summary["fixes"], summary["duration_s"]) != (count, count - 1):
        sys.exit(f"{write.__name__} was misread: {summary}")
    return (
        f"| {write.__name__} | {path.stat().st_size / 1e6:.0f} MB"
        f" | {usage.ru_utime + usage.ru_stime:.1f} s | {usage.ru_maxrss / 1024:.0f} MB |"
    )


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    print("| Format | File | Processor time | Peak memory |\n|---|---|---|---|")
    with TemporaryDirectory() as folder:
        for write in (plain_csv, spreadsheet_csv, gpx, nmea):
            print(measure(write, count, Path(folder)), flush=True)


if __name__ == "__main__":
    main()

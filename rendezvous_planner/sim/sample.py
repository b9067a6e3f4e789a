"""The tutorial's files: a made-up town, simulated drives through it, and a flight's power log."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.power import PowerModel

_MISSION = Path(__file__).with_name("sample_mission.yaml")
_GATE, _FORK, _MILL, _CHURCH, _FARM = (-650, 200), (-380, 200), (350, 200), (-380, 650), (350, 650)
_STREETS = {
    "Station Road": ("secondary", [_GATE, (-520, 200), _FORK]),
    "Market Street": ("secondary", [_FORK, (0, 200), _MILL, _FARM]),
    "Hill Road": ("secondary", [_FORK, _CHURCH, _FARM]),
    "Depot Lane": ("service", [(0, 200), (0, 0)]),
    "Orchard Close": ("residential", [(-520, 200), (-520, 450), (-620, 450)]),
}
_LIMIT_KMH = 35
_FOLDERS = {"history": range(100, 130), "drives": range(1, 21)}  # the seeds of their drives
_FIRST_DAY = datetime(2025, 5, 1, 9)
_FIX_NOISE_M = 0.3
_POWER_NOISE_W = 15.0


def write_sample(folder: Path) -> None:
    """Into a folder that is new or empty."""
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(folder, "is not an empty folder; name a new one")
    for name, text in _files():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def _files() -> Iterator[tuple[str, str]]:
    routes = [
        {"name": name, "points": [_GATE, *_STREETS[name][1]], "speed_limit_mps": _LIMIT_KMH / 3.6}
        for name in ("Market Street", "Hill Road")
    ]
    mission = load_mission(_MISSION, {"routes": routes, "map": None})
    yield "mission.yaml", _MISSION.read_text(encoding="utf-8")
    yield "town.osm", "\n".join(_map(mission))
    yield "flight.csv", "\n".join(_power_log(mission))
    for folder, seeds in _FOLDERS.items():
        for number, seed in enumerate(seeds, start=1):
            yield f"{folder}/{number:02}.gpx", "\n".join(_gpx(mission, seed))


def _map(mission: Mission) -> Iterator[str]:
    nodes = sorted({point for _, points in _STREETS.values() for point in points})
    yield '<osm version="0.6">'
    lats, lons = mission.frame.to_geodetic(np.array(nodes, dtype=float))
    for number, (lat, lon) in enumerate(zip(lats, lons, strict=True), start=1):
        yield f'<node id="{number}" lat="{lat:.7f}" lon="{lon:.7f}"/>'
    for number, (name, (kind, points)) in enumerate(_STREETS.items(), start=1):
        yield f'<way id="{number}">'
        yield from (f'  <nd ref="{nodes.index(point) + 1}"/>' for point in points)
        tags = {"name": name, "highway": kind, "maxspeed": _LIMIT_KMH}
        yield from (f'  <tag k="{key}" v="{value}"/>' for key, value in tags.items())
        yield "</way>"
    yield "</osm>\n"


def _gpx(mission: Mission, seed: int) -> Iterator[str]:
    drive, rng = simulated_drive(mission, seed), np.random.default_rng(seed)
    times_s = np.arange(0.0, drive.duration_s)
    fixes_m = rng.normal(drive.position_at(times_s), _FIX_NOISE_M)
    yield '<gpx version="1.1" creator="simulated" xmlns="http://www.topografix.com/GPX/1/1">'
    yield "<trk><trkseg>"
    for time_s, lat, lon in zip(times_s, *mission.frame.to_geodetic(fixes_m), strict=True):
        stamp = (_FIRST_DAY + timedelta(days=seed, seconds=time_s)).isoformat()
        yield f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}"><time>{stamp}Z</time></trkpt>'
    yield "</trkseg></trk></gpx>\n"


def _power_log(mission: Mission) -> Iterator[str]:
    """Level flight at each speed in turn, with the parcel and then without."""
    rng, speeds_mps = np.random.default_rng(0), np.repeat(np.arange(13.0), 20)
    yield "time_s,payload_g,height_m,airspeed_mps,power_w"
    for lap, payload_g in enumerate((500, 0)):
        power = PowerModel.of(mission.settings, loaded=payload_g > 0)
        for time_s, speed_mps in enumerate(speeds_mps, start=lap * len(speeds_mps)):
            power_w = rng.normal(power.power_at_airspeed_w(speed_mps), _POWER_NOISE_W)
            yield f"{time_s},{payload_g},{rng.normal(20, 0.1):.2f},{speed_mps:g},{power_w:.1f}"
    yield ""

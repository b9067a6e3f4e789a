"""A small mission that tests change as they need, and ways to fly it."""

import copy
from functools import cache
from pathlib import Path

import numpy as np
import yaml

from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.formats.mission.loading import build_mission
from rendezvous_planner.formats.mission.yaml_document import parse_yaml
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.sim.flight import Scenario, fly

SMALL = {
    "format": 1,
    "origin": {"lat": 48.0, "lon": 11.0},
    "routes": [
        {"name": "east", "points": [[-400, 200], [700, 200]], "speed_limit_mps": 11},
        {"name": "north", "points": [[-400, 200], [-200, 200], [-200, 800]], "speed_limit_mps": 11},
    ],
    "uas": {
        "start": [0, 0],
        "max_speed_mps": 15,
        "max_accel_mps2": 3,
        "energy_j": 100_000,
        "reserve_j": 10_000,
        "power": {"loaded": {"hover_w": 500, "drag": 0.3}, "empty": {"hover_w": 400, "drag": 0.3}},
    },
    "sites": {"landing": [0, 0], "abort": [[60, -40]]},
}
EAST = ((-400, 200), (700, 200))
NORTH = ((-400, 200), (-200, 200), (-200, 800))


def small_data():
    return copy.deepcopy(SMALL)


def small_text():
    return yaml.safe_dump(SMALL, sort_keys=False, default_flow_style=None)


def small(**overrides):
    """A double underscore in a name stands for a dot."""
    dotted = {name.replace("__", "."): value for name, value in overrides.items()}
    return build_mission(Path("small.yaml"), parse_yaml(small_text(), "small.yaml"), dotted)


@cache
def small_traffic():
    return learn_traffic(small())


def fly_small(mission, drive=None, seed=0, listener=None, **more):
    """For any change to the small mission that leaves its routes alone."""
    drive = drive or simulated_drive(mission, seed)
    return fly(Scenario(mission, small_traffic(), drive, seed, **more), listener)


def columns(record):
    """Times, the aircraft's positions, the car's, energies and whether loaded."""
    names = ("time_s", "uas_m", "car_m", "energy_j", "loaded")
    return [np.array([getattr(row, name) for row in record.trace]) for name in names]


def distance_at_end_m(record, site_m):
    return np.linalg.norm(record.trace[-1].uas_m - site_m)

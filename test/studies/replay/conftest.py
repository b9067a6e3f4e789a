import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from support.bags import summary_of

# With a take-off and a landing. The whole flight takes about half a minute.
MISSION = """\
# A short hop to a slow car.
format: 1
origin: {lat: 48.0, lon: 11.0}
routes: [{name: east, points: [[0, 0], [400, 0]], speed_limit_mps: 6}]
history: {mean_mps: 6}
uas:
  start: [130, 30]
  max_speed_mps: 18
  max_accel_mps2: 4
  energy_j: 60000
  reserve_j: 5000
  power: {loaded: {hover_w: 500, drag: 0.2}, empty: {hover_w: 400, drag: 0.2}}
  takeoff: {duration_s: 1, energy_j: 600}
  landing: {duration_s: 1, energy_j: 500}
sites: {landing: [110, 20], abort: [[130, 30]]}
handover: {hold_s: 1}
planner: {dwell_s: 6}
simulation: {driver: paper, deviation_mps: 0}
"""


@dataclass(frozen=True)
class Flown:
    bag: Path
    summary: dict


@pytest.fixture(scope="session")
def mission(tmp_path_factory):
    path = tmp_path_factory.mktemp("mission") / "hop.yaml"
    path.write_text(MISSION)
    return path


@pytest.fixture(scope="session")
def flown(mission, tmp_path_factory):
    """A delivery in one process. Its mission file is gone."""
    out = tmp_path_factory.mktemp("flown")
    copy = Path(shutil.copy(mission, out))
    summary = summary_of("simulate", copy, "--seed", 3, "--set", "risk.gamma=0.1", out=out)
    copy.unlink()
    assert summary["outcome"] == "delivered"
    return Flown(out / "bag", summary)

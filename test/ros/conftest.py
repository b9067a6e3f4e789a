import pytest

# A whole flight takes about half a minute of simulated time.
SHORT_MISSION = """
format: 1
origin: {lat: 48.0, lon: 11.0}
routes:
  - {name: east, points: [[0, 0], [900, 0]]}
  - {name: north, points: [[0, 0], [500, 0], [500, 400]]}
history: {mean_mps: 6}
uas:
  start: [220, 40]
  max_speed_mps: 18
  max_accel_mps2: 4
  energy_j: 60000
  reserve_j: 5000
  power: {loaded: {hover_w: 500, drag: 0.2}, empty: {hover_w: 400, drag: 0.2}}
sites: {landing: [150, 20], abort: [[220, 20]]}
handover: {hold_s: 1}
simulation: {driver: paper, deviation_mps: 0}
"""


@pytest.fixture(scope="session")
def short_mission(tmp_path_factory):
    path = tmp_path_factory.mktemp("mission") / "short.yaml"
    path.write_text(SHORT_MISSION)
    return path


@pytest.fixture
def graph(short_mission, tmp_path):
    from support.ros_graph import open_graph

    with open_graph(short_mission, tmp_path) as opened:
        yield opened

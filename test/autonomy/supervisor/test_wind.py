import numpy as np
import pytest
from support.missions import small

from rendezvous_planner.autonomy.supervisor.wind import WindWatch
from rendezvous_planner.autonomy.values import Observation, Stage, UasState, WindReading
from rendezvous_planner.world.attitude import Attitude
from rendezvous_planner.world.wind import Wind


def after_a_dash(drag_per_s, reading_mps=None, tilts=True):
    """From a hover to 12 m/s east, in a wind of 4 m/s to the north."""
    watch = WindWatch(small().settings)
    for time_s in np.arange(0.0, 30.0, 0.1):
        velocity_mps = np.array((np.clip(3 * (time_s - 3), 0, 12), 0.0))
        thrust_mps2 = drag_per_s * (velocity_mps - (0, 4)) + (3.0 * (3 < time_s < 7), 0)
        attitude = Attitude.of_thrust(*thrust_mps2 * tilts, 1.0)
        uas = UasState(time_s, np.zeros(2), velocity_mps, 10.0, 0.0, attitude)
        reading = reading_mps and WindReading(time_s, np.array(reading_mps, dtype=float), 0.1)
        seen = Observation(time_s, uas, None, None, None, None, None, wind=reading)
        wind = watch.update(seen, uas, Stage.CRUISING, loaded=True)
    return wind


@pytest.mark.parametrize("drag_per_s", [0.1, 0.3, 0.8])
def test_the_tilt_tells_the_wind_whatever_the_drag(drag_per_s):
    assert after_a_dash(drag_per_s).velocity_mps == pytest.approx(4j, abs=0.8)


@pytest.mark.parametrize("how", [{"drag_per_s": 0.0}, {"drag_per_s": 0.3, "tilts": False}], ids=str)
def test_a_simulator_with_no_drag_or_odometry_with_no_tilt_tells_nothing(how):
    assert after_a_dash(**how) == Wind(0, 0, 8)


def test_the_autopilots_estimate_is_used_unless_the_tilt_belies_it():
    assert after_a_dash(0.3, (1, 3), tilts=False) == Wind(1, 3, 1.5)
    assert after_a_dash(0.3, (0.5, 4.5)).velocity_mps == pytest.approx(0.5 + 4.5j)
    assert after_a_dash(0.3, (0, 12)).velocity_mps == pytest.approx(4j, abs=0.8)

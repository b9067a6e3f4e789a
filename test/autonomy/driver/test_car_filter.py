from dataclasses import replace

import numpy as np
import pytest
from support.driving import drive, feed, fixes_of, model_of, moved, street

# Well off the line, with a stop and a start that take no time.
TRACK = drive((0, 22), (300, 22), 15, (600, 22))
CHANGES_S = np.array([0.0, 30.0, 45.0, 75.0])


@pytest.mark.parametrize(
    ("rate_hz", "with_velocity", "settle_s", "position_m", "velocity_mps"),
    [
        (10, True, 0.3, 0.35, 0.25),
        (5, True, 0.3, 0.4, 0.3),
        (1, True, 1.5, 0.9, 0.35),
        (10, False, 2.0, 0.6, 0.7),
        (5, False, 2.0, 0.8, 0.8),
        (1, False, 3.5, 1.1, 1.0),
    ],
)
def test_the_car_is_followed_closely_soon_after_each_change(
    rate_hz, with_velocity, settle_s, position_m, velocity_mps
):
    mission = street(simulation={"fix_rate_hz": rate_hz})
    fixes = fixes_of(TRACK, mission)
    if not with_velocity:
        fixes = [replace(fix, velocity_mps=None) for fix in fixes]
    model = model_of(mission)
    cars = [
        forecast.car
        for forecast in feed(model, fixes)
        if forecast.time_s - CHANGES_S[forecast.time_s >= CHANGES_S].max() > settle_s
    ]
    off_m = [np.linalg.norm(car.position_m - TRACK.position_at(car.time_s)) for car in cars]
    off_mps = [np.linalg.norm(car.velocity_mps - TRACK.velocity_at(car.time_s)) for car in cars]
    assert not model.dropped
    assert model.advice == ""
    assert np.mean(off_m) < position_m
    assert np.mean(off_mps) < velocity_mps
    assert max(off_mps) < 4 * velocity_mps


def test_a_stray_fix_too_near_to_drop_barely_moves_the_car():
    mission = street()
    fixes = [replace(fix, velocity_mps=None) for fix in fixes_of(TRACK, mission)[:100]]
    model = model_of(mission)
    car = feed(model, [*fixes[:-1], moved(fixes[-1], mission, (0, 11))])[-1].car
    assert not model.dropped
    assert car.position_m == pytest.approx((198, 22), abs=1.5)
    assert car.velocity_mps == pytest.approx((10, 0), abs=1.5)

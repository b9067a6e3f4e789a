import numpy as np
import pytest

from rendezvous_planner.world.jitter import jitter_m, smoothed
from rendezvous_planner.world.track import Track


def stop_and_go(time_s, noise_m):
    east_m = 6 * time_s - 30 * np.sin(time_s / 5)
    noise = np.random.default_rng(0).normal(0, noise_m, (len(time_s), 2))
    return Track("drive", time_s, np.stack((east_m, 0 * east_m), axis=-1) + noise)


@pytest.mark.parametrize(("rate_hz", "noise_m"), [(1, 2.0), (5, 0.7), (10, 0.7), (50, 0.1)])
def test_noise_is_measured_and_smoothed_to_a_velocity_that_can_be_matched(rate_hz, noise_m):
    time_s = np.arange(0, 300, 1 / rate_hz)
    noisy, true = stop_and_go(time_s, noise_m), stop_and_go(time_s, 0)
    found_m = jitter_m(noisy, tolerated_mps=2)
    assert found_m == pytest.approx(noise_m, rel=0.15)
    smooth = smoothed(noisy, found_m)
    assert (smooth.position_m - true.position_m).std() < 0.7 * noise_m
    assert (smooth.velocity_at(time_s) - true.velocity_at(time_s)).std() < 0.6


@pytest.mark.parametrize(("rate_hz", "noise_m"), [(10, 0), (10, 0.02), (1, 0.5), (0.1, 5)])
def test_a_track_that_a_car_could_drive_or_an_aircraft_match_is_left_alone(rate_hz, noise_m):
    assert jitter_m(stop_and_go(np.arange(0, 300, 1 / rate_hz), noise_m), tolerated_mps=2) == 0


def test_smoothing_copes_with_a_long_gap_and_with_stamps_that_all_but_coincide():
    time_s = np.sort(np.r_[np.arange(0, 60, 0.2), 30.00001, np.arange(900, 960, 0.2)])
    smooth = smoothed(stop_and_go(time_s, 0.7), 0.7)
    assert np.abs(smooth.position_m - stop_and_go(time_s, 0).position_m).max() < 1.5

import math
from dataclasses import replace

import numpy as np
import pytest
from support.driving import FORK, drive, heard_of, street, with_settings

from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.autonomy.driver.values import LEVELS
from rendezvous_planner.formats.drives import load_drives
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.drivers import simulated_drive
from rendezvous_planner.studies.forecast_scores import ForecastRow, forecast_drive, score_forecasts


def rows_of(mission, tracks):
    traffic = learn_traffic(mission)
    return [
        row
        for seed, track in enumerate(tracks)
        for row in forecast_drive(mission, traffic, track, heard_of(track, mission, seed))
    ]


@pytest.fixture(scope="module")
def roosevelt(data):
    mission = load_mission(data / "roosevelt" / "ample.yaml")
    return mission, load_drives(data / "roosevelt" / "drives", mission)


def test_rows_cover_the_whole_drive_on_the_route_taken():
    rows = rows_of(street(), [drive((0, 0), (400, 0), (400, 550))])
    expected = [(time_s, ahead_s) for time_s in range(0, 91, 10) for ahead_s in (10, 30, 60)]
    assert [(row.time_s, row.horizon_s) for row in rows] == expected
    assert {row.route for row in rows} == {"left"}
    truths_m = [10 * sum(pair) if sum(pair) <= 95 else math.nan for pair in expected]
    assert [row.truth_m for row in rows] == pytest.approx(truths_m, nan_ok=True)


def test_a_row_owes_nothing_to_later_fixes():
    steady, halting = drive(*FORK["straight"]), drive((0, 0), (301, 0), 40, (1000, 0))
    mission = street(simulation={"speed_noise_mps": 0.0})
    first, second = (rows_of(mission, [track])[:12] for track in (steady, halting))
    assert [row.p50_m for row in first] == pytest.approx([row.p50_m for row in second])


def test_rows_go_on_while_the_route_is_closed_or_the_car_unseen():
    mission = street()
    track = drive((0, 0), (100, 0), (100, -200), (200, -200), (200, 0), (1000, 0))
    rows = forecast_drive(mission, learn_traffic(mission), track, heard_of(track, mission)[60:])
    assert len(rows) == 3 * 15
    assert all(0 <= row.p05_m <= row.p50_m <= row.p95_m <= 1000 for row in rows)


def test_scores_count_known_outcomes_from_20_s_on():
    row = ForecastRow("a", 20.0, 10.0, "r", 100 * LEVELS, 40.0, 70.0, 35.0)
    ignored = [replace(row, time_s=10.0), replace(row, truth_m=math.nan)]
    (score,) = score_forecasts([row, replace(row, truth_m=96.0), *ignored])
    errors_m = (score.error_m, score.constant_velocity_error_m, score.history_alone_error_m)
    assert (score.count, score.coverage) == (2, 0.5)
    assert errors_m == pytest.approx((28, 28, 33))
    assert score.shares_below == (0,) * 6 + (0.5,) * 5 + (1, 1)


def test_on_real_drives_the_band_is_honest_and_the_error_beats_both_references(roosevelt):
    scores = score_forecasts(rows_of(*roosevelt))
    steady_m = np.array([score.constant_velocity_error_m for score in scores])
    usual_m = np.array([score.history_alone_error_m for score in scores])
    assert steady_m == pytest.approx((19, 105, 206), rel=0.04)
    assert usual_m == pytest.approx((27, 74, 114), rel=0.04)
    assert np.all([score.error_m for score in scores] < 0.9 * np.minimum(steady_m, usual_m))
    assert [score.coverage for score in scores] == pytest.approx([0.9] * 3, abs=0.05)


@pytest.mark.parametrize("count", [5, 0])
def test_the_band_stays_honest_with_little_or_no_history(roosevelt, count):
    mission, drives = roosevelt
    thin = replace(mission, earlier_drives=mission.earlier_drives[:count])
    for score in score_forecasts(rows_of(thin, drives[::2])):
        assert 0.82 < score.coverage < 0.97
        assert score.error_m < score.constant_velocity_error_m


def test_the_papers_model_is_overconfident_in_real_traffic(roosevelt):
    mission, drives = roosevelt
    literal = with_settings(mission, driver={"forecast": "paper"})
    assert all(score.coverage < 0.4 for score in score_forecasts(rows_of(literal, drives[:10])))


def test_on_simulated_traffic_the_band_is_honest():
    mission = street({"long": [(0, 0), (1000, 0), (1000, 900)]})
    drives = [simulated_drive(mission, seed) for seed in range(85)]
    scores = score_forecasts(rows_of(replace(mission, earlier_drives=drives[:60]), drives[60:]))
    assert [score.coverage for score in scores] == pytest.approx([0.9] * 3, abs=0.05)

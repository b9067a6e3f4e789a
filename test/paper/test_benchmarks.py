"""The benchmark's answers and its output. No test here looks at how long anything took."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import __main__ as command
from benchmarks import control, cycle, suite
from benchmarks.baseline import forecast
from benchmarks.baseline.algorithm import Reading
from benchmarks.pages import update_page
from benchmarks.pipeline import Pipeline, record_flight, ticks_of
from benchmarks.timing import Check
from rendezvous_planner.autonomy.driver.integral import timed_speed_mps
from rendezvous_planner.autonomy.planner.control_problem import Limits
from rendezvous_planner.autonomy.planner.solver import Solver
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.startup.domain import require_ros
from rendezvous_planner.sim.flight import Scenario


def test_a_quick_run_agrees_and_writes_its_json(tmp_path, pytestconfig):
    ended = subprocess.run(
        [sys.executable, "-m", "benchmarks", "--quick", "--no-nodes", "--out", tmp_path],
        cwd=pytestconfig.rootpath,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    written = json.loads((tmp_path / "bench.json").read_text())
    assert written["agrees"]
    assert written["speedup"].keys() == {"gp", "ocp", "cycle"}
    assert all(isinstance(each, float) for each in written["speedup"].values())
    assert written["control"]["clarabel"]["calls"] == suite.QUICK.timed_problems
    assert written["cycles"]["final_approach"]["calls"] >= 10
    assert len(written["growth"]) == 9
    assert "| Whole cycle" in ended.stdout


@pytest.mark.ros
@pytest.mark.parametrize("sensor", ["fix", "marker"])
def test_the_running_nodes_answer_each_input(sensor, tmp_path, monkeypatch):
    try:
        require_ros("this test")
    except InputError as error:
        pytest.skip(str(error))
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    load = suite.measure_nodes(
        one_process=True, replan_period_s=0.0, inputs=5, marker=sensor == "marker"
    )
    assert (load.processes, load.sensor) == (1, sensor)
    assert load.delay.calls >= 5
    assert 0 < load.pss_mb <= load.rss_mb


def test_a_solver_that_gives_up_is_caught(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_: None)
    checks = control.check_against_cone_program(Limits.of(load_mission("paper")), 10)
    assert not any(each.agrees for each in checks)


def test_a_baseline_with_another_model_is_caught(monkeypatch):
    monkeypatch.setattr(forecast, "KERNEL", replace(forecast.KERNEL, noise_mps=30.0))
    _, checks = cycle.race_cycles(load_mission("paper"), flights=1, until_s=6.0)
    assert not any(each.agrees for each in checks if each.what.startswith("Forecast"))


def test_disagreement_fails_the_run_and_leaves_the_manual_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "run", lambda *_, **__: None)
    monkeypatch.setattr(command, "as_blocks", lambda _: {"speed": "wrong"})
    monkeypatch.setattr(command, "as_json", lambda _: {"agrees": False})
    monkeypatch.setattr(command, "_PAGE", tmp_path / "never_opened.md")
    monkeypatch.setattr(sys, "argv", ["benchmarks", "--docs", "--out", str(tmp_path)])
    assert command.main() == 1


def test_nan_is_no_agreement():
    assert not Check("anything", np.nan, 1.0).agrees


def test_the_quadrature_is_exact_up_to_degree_31():
    degrees = np.arange(32)
    exact = np.where(degrees % 2, 0.0, 2 / (degrees + 1))
    assert forecast.NODES ** degrees[:, None] @ forecast.WEIGHTS == pytest.approx(exact, abs=1e-13)


def test_updating_a_page_replaces_only_the_named_block(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("a\n<!-- one -->\nold\n<!-- end -->\nb\n<!-- two -->\nkept\n<!-- end -->\n")
    update_page(page, {"one": "new"})
    assert page.read_text() == (
        "a\n<!-- one -->\n\nnew\n\n<!-- end -->\nb\n<!-- two -->\nkept\n<!-- end -->\n"
    )
    with pytest.raises(ValueError, match="no place for three"):
        update_page(page, {"three": "new"})


def test_against_a_speed_by_time_the_product_learns_from_the_measured_speeds():
    mission = load_mission("paper", {"driver.forecast": "paper", "driver.process": "exact"})
    scenario = Scenario.of(mission, None, seed=1)
    flight = record_flight(scenario, until_s=33.6)  # just after the driver's speed has leapt
    pipeline = Pipeline(mission, scenario.traffic)
    *_, last = (pipeline.cycle(tick) for tick in ticks_of(flight))
    readings = [Reading.of(mission, inputs) for inputs, _ in flight]
    times_s, speeds_mps = np.array([(each.time_s, each.speed_mps) for each in readings]).T
    historical_mps = timed_speed_mps(mission.timed_history, times_s)
    theirs, ours = (
        forecast.fit(historical_mps, speeds_mps - historical_mps),
        last.forecast.deviation,
    )
    assert ours.mean_mps == pytest.approx(theirs.predict(ours.historical_mps[:, None]), abs=0.02)

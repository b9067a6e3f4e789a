"""The commands as a user runs them: in a process of their own."""

import csv
import json
import subprocess
import sys

import pytest
from support.missions import small_text

from rendezvous_planner import __version__

TRACE_COLUMNS = "time_s uas_east_m uas_north_m car_east_m car_north_m energy_j loaded phase"
TRACE_COLUMNS += " release uas_up_m"


def run(folder, *arguments):
    command = [sys.executable, "-m", "rendezvous_planner", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def mission(tmp_path):
    path = tmp_path / "small.yaml"
    path.write_text(small_text().replace("name: east", "name: =east()"))
    return path


def test_simulate_delivers_writes_its_results_and_never_overwrites_them(tmp_path):
    done = run(tmp_path, "simulate", "paper", "--out", "flight", "--json")
    summary, folder = json.loads(done.stdout), tmp_path / "flight"
    assert (done.returncode, summary["format"], summary["outcome"]) == (0, 1, "delivered")
    assert summary == json.loads((folder / "summary.json").read_text())
    assert "approach" in done.stderr
    trace = rows(folder / "trace.csv")
    assert list(trace[0]) == TRACE_COLUMNS.split()
    assert (trace[0]["time_s"], trace[0]["loaded"], trace[-1]["loaded"]) == ("0.000", "1", "0")
    assert float(trace[-1]["energy_j"]) == summary["energy_left_j"]
    assert "delivered" in (folder / "report.html").read_text().lower()

    again = run(tmp_path, "simulate", "paper", "--out", "flight", "--seed", 2)
    assert (again.returncode, "already holds results" in again.stderr) == (2, True)
    assert summary == json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize(
    ("energy_j", "status", "outcome"), [(8000, 0, "aborted"), (2000, 1, "stranded")]
)
def test_a_safe_abort_is_a_success_and_a_stranding_is_not(tmp_path, energy_j, status, outcome):
    done = run(tmp_path, "simulate", "paper", "--set", f"uas.energy_j={energy_j}")
    assert (done.returncode, done.stdout.startswith(f"Outcome: {outcome}.")) == (status, True)
    assert (tmp_path / done.stdout.split()[-1]).name == "report.html"
    assert (tmp_path / done.stdout.split()[-1]).is_file()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "paper", "--set", "uas.energy_j=-1"], "should be greater than 0"),
        (["simulate", "paper", "--ros", "--drive", "gone.csv"], "gone.csv"),
        (["evaluate", "paper"], "either --drives DIR or --trials N"),
        (["check", "paper", "--set", "kappa"], "should be KEY=VALUE"),
    ],
)
def test_bad_input_exits_with_2_and_one_line_before_anything_is_written(
    tmp_path, arguments, message
):
    done = run(tmp_path, *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_check_gives_margins_and_fails_when_no_site_is_in_reach(tmp_path):
    answer = json.loads(run(tmp_path, "check", "paper", "--json").stdout)
    # 250 m at the cheapest 19 J a metre, and a little for starting and stopping.
    assert answer["sites"][1]["margin_j"] == pytest.approx(16_000 - 4743, abs=400)
    assert [route["chance"] for route in answer["routes"]] == [1, 1]
    poor = run(tmp_path, "check", "paper", "--set", "uas.energy_j=2000")
    assert (poor.returncode, "Do not fly" in poor.stdout) == (1, True)


@pytest.mark.parametrize(("reserve_j", "advised"), [(170_000, True), (279_000, False)])
def test_check_advises_waiting_only_where_it_helps(tmp_path, reserve_j, advised):
    settings = ["--set", "uas.launch=now", "--set", f"uas.reserve_j={reserve_j}"]
    verdict = json.loads(run(tmp_path, "check", "city", *settings, "--json").stdout)["verdict"]
    assert ("unlikely on every route" in verdict, "when_best" in verdict) == (True, advised)


def test_check_says_what_it_assumed_and_no_go_over_a_contradiction(tmp_path, mission):
    plain = run(tmp_path, "check", mission).stdout
    for assumed in ("No fence", "No wind is stated", "No autopilot.height_m", "car's receiver"):
        assert assumed in plain
    assert "No fence" not in run(tmp_path, "check", "city").stdout
    tight = run(tmp_path, "check", "city", "--set", "handover.radius_m=1")
    assert (tight.returncode, "Go" in tight.stdout) == (1, False)
    assert "handover.radius_m is 1, and 2.5 would do" in tight.stdout


def test_the_version_is_the_packages(tmp_path):
    assert run(tmp_path, "--version").stdout == f"{__version__}\n"


def test_evaluate_reports_flights_references_and_sweeps(tmp_path, mission):
    arguments = ["--trials", 2, "--sweep", 1, "--set", "simulation.route==east()", "--jobs", 2]
    summary = json.loads(
        run(tmp_path, "evaluate", mission, *arguments, "--out", "e", "--json").stdout
    )
    assert summary["outcomes"] == {
        "delivered": 2,
        "aborted": 0,
        "missed": 0,
        "dropped": 0,
        "stranded": 0,
    }
    assert set(summary["references"]) >= {"lead_pursuit", "paper_model", "clairvoyant"}
    assert all(
        each["clairvoyant_energy_j"] < each["flyable_clairvoyant_energy_j"]
        for each in summary["flights"]
    )
    assert [each["kappa_j"] for each in summary["by_kappa"]] == [-5000, -2000, 0, 3000, 10_000]
    assert len(summary["by_battery"]) == 5
    for flight in summary["flights"]:
        trace = rows(tmp_path / "e" / "traces" / f"{flight['drive']}.csv")
        assert float(trace[-1]["energy_j"]) == flight["energy_left_j"]
    forecasts = rows(tmp_path / "e" / "forecasts.csv")
    assert {row["horizon_s"] for row in forecasts} == {"10", "30", "60"}
    assert {row["route"] for row in forecasts} == {"'=east()"}
    assert all(float(r["p05_m"]) <= float(r["p50_m"]) <= float(r["p95_m"]) for r in forecasts)


def test_a_dask_cluster_flies_the_same_flights(tmp_path, mission):
    from distributed import LocalCluster

    arguments = ["evaluate", mission, "--trials", 2, "--no-references", "--json"]
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1"}
    with LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster:
        done = run(tmp_path, *arguments, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert json.loads(done.stdout) == json.loads(run(tmp_path, *arguments, "--jobs", 1).stdout)


def test_the_help_cuts_no_summary_short(tmp_path):
    summaries = run(tmp_path, "--help").stdout.partition("Commands:")[2].strip().splitlines()
    assert summaries
    assert [each for each in summaries if not each.endswith(".") or each.endswith("...")] == []


def test_the_sample_overwrites_nothing(tmp_path):
    (tmp_path / "mission.yaml").write_text("mine")
    done = run(tmp_path, "sample", ".")
    assert (done.returncode, "is not an empty folder" in done.stderr) == (2, True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]

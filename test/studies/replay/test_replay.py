import json
import subprocess
import sys

import pytest
from support.bags import entries_of, run, save, summary_of, verdict

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.source import open_bag
from rendezvous_planner.studies.replay.decisions import Decision, first_difference

STRICT = ("--set", "risk.kappa_j=-54000")
ALL_BUT_THE_CAR = ("/recording", "/uas", "/handover", "/driver", "/rendezvous", "/plan", "/mission")


def test_a_replay_from_the_bag_alone_and_with_no_ros_reproduces_the_flight(flown, tmp_path):
    code = (
        "import sys; sys.modules.update({'rclpy': None, 'rendezvous_planner.msg': None}); "
        "from rendezvous_planner.cli.main import main; main()"
    )
    command = [sys.executable, "-c", code, "replay", flown.bag, "--json", "--out", tmp_path]
    summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    found = summary.pop("replay")
    assert verdict(summary) == verdict(flown.summary) == verdict(found["recorded"])
    # BatteryState holds a float32, and the trace has a row for each tick only.
    estimated = {key: summary.pop(key) for key in list(summary) if key.startswith("release_")}
    assert summary == pytest.approx({key: flown.summary[key] for key in summary}, abs=0.11)
    assert estimated == pytest.approx({key: flown.summary[key] for key in estimated}, abs=1.5)
    assert found["decisions"] == found["recorded"]["decisions"]
    assert [found[key] for key in ("aircraft", "decisions_agree", "complete")] == ["recorded", 1, 1]
    assert found["steering_gap_mps"] == 0
    assert {path.name for path in tmp_path.iterdir()} == {
        "summary.json",
        "trace.csv",
        "report.html",
    }


def test_a_stricter_kappa_differs_where_a_flight_with_it_would(mission, flown, tmp_path):
    words = ("simulate", mission, "--seed", 3, "--set", "risk.gamma=0.1", *STRICT)
    strict = summary_of(*words, out=tmp_path / "strict")
    printed = run("replay", flown.bag, *STRICT, "--out", tmp_path / "again")
    replayed = json.loads((tmp_path / "again" / "summary.json").read_text())
    found = replayed["replay"]
    assert verdict(replayed) == verdict(strict)
    assert (replayed["outcome"], found["recorded"]["outcome"]) == ("aborted", "delivered")
    assert (found["aircraft"], found["decisions_agree"]) == ("simulated", False)
    assert found["changed_settings"] == {"risk.kappa_j": {"recorded": 0, "replayed": -54000}}
    where = f"differ at {found['first_difference']['time_s']:.1f} s"
    assert where in printed
    assert where in (tmp_path / "again" / "report.html").read_text()


def test_no_outcome_is_made_up_for_a_flight_that_outlasts_the_cars_recording(mission, tmp_path):
    stayed = summary_of("simulate", mission, "--set", "uas.energy_j=7000", out=tmp_path / "stayed")
    assert (stayed["outcome"], stayed["launch_time_s"]) == ("aborted", None)
    charged = ("--set", "uas.energy_j=60000")
    hopeful = summary_of("replay", tmp_path / "stayed" / "bag", *charged, out=tmp_path / "again")
    assert (hopeful["outcome"], hopeful["replay"]["decisions_agree"]) == ("pending", False)


def test_waiting_on_the_ground_differs_at_the_launch_from_a_flight_begun_in_the_air(
    flown, tmp_path
):
    waiting = ("--set", "uas.launch=when_best")
    found = summary_of("replay", flown.bag, *waiting, out=tmp_path)["replay"]
    assert found["decisions"][0]["time_s"] > 1
    assert found["first_difference"]["recorded"]["decision"] == "launch"


def test_the_results_folder_points_to_its_bag(flown):
    with pytest.raises(InputError, match=r"did you mean .*bag\?"):
        run("replay", flown.bag.parent)


def test_a_mission_that_is_given_replaces_the_bags(mission, flown, tmp_path):
    found = summary_of("replay", flown.bag, "--mission", mission, out=tmp_path)["replay"]
    assert found["changed_settings"] == {"risk.gamma": {"recorded": 0.1, "replayed": 0.05}}


def test_a_larger_battery_pays_for_the_same_flight(flown, tmp_path):
    replayed = summary_of("replay", flown.bag, "--set", "uas.energy_j=61000", out=tmp_path)
    assert replayed["replay"]["aircraft"] == "recorded"
    assert replayed["energy_left_j"] == pytest.approx(flown.summary["energy_left_j"] + 1000, abs=1)


@pytest.mark.parametrize("after_commit_s", [-3, 1.5])
def test_a_flight_cut_short_gives_its_decisions_and_no_outcome(flown, tmp_path, after_commit_s):
    end_s = flown.summary["decision_time_s"] + after_commit_s
    bag = save(tmp_path / "bag", [e for e in entries_of(flown.bag) if e.time_ns <= end_s * 1e9])
    replayed = summary_of("replay", bag, out=tmp_path / "again")
    assert (replayed["outcome"], replayed["replay"]["complete"]) == ("pending", False)
    assert replayed["decision"] == ("commit" if after_commit_s > 0 else None)
    assert replayed["replay"]["decisions_agree"]
    assert replayed["duration_s"] == pytest.approx(end_s, abs=0.21)


def test_a_car_alone_gets_a_simulated_aircraft(mission, flown, tmp_path):
    bag = save(tmp_path / "car", entries_of(flown.bag, ALL_BUT_THE_CAR))
    with pytest.raises(InputError, match="holds no mission; give one with --mission"):
        run("replay", bag)
    with pytest.raises(InputError, match="km from the origin of the mission paper"):
        run("replay", bag, "--mission", "paper")
    aside = "routes=[{name: a, points: [[0, 900], [400, 900]]}]"
    with pytest.raises(InputError, match="nowhere near the routes"):
        run("replay", bag, "--mission", mission, "--set", aside)
    replayed = summary_of("replay", bag, "--mission", mission, out=tmp_path / "again")
    assert (replayed["outcome"], replayed["replay"]["aircraft"]) == ("delivered", "simulated")
    assert replayed["replay"]["decisions_agree"] is None


def test_a_real_ros_1_bag_of_a_ground_robot_gets_a_parcel(data, mission, tmp_path):
    bag = data / "bags" / "husky_test1.bag"
    fixes = [each.data for each in open_bag(bag).messages(["/fix"])]
    points = [{"lat": fix.latitude, "lon": fix.longitude} for fix in fixes[::15]]
    here = {
        "origin": points[0],
        "routes": [{"name": "yard", "points": points, "speed_limit_mps": 1}],
        "history": {"mean_mps": 1},
    }
    settings = [f"--set={name}={json.dumps(value)}" for name, value in here.items()]
    replayed = summary_of("replay", bag, "--mission", mission, *settings, out=tmp_path)
    assert replayed["outcome"] == "delivered"
    assert replayed["replay"]["topics"]["vehicle/fix"] == "/fix"


def test_a_bag_of_a_later_format_is_refused_unless_a_mission_is_given(mission, flown, tmp_path):
    entries = entries_of(flown.bag)[:300]
    entries[0].data.data = json.dumps({"format": 2})
    bag = save(tmp_path / "bag", entries)
    with pytest.raises(InputError, match="has format 2, and this release reads up to 1; give"):
        run("replay", bag)
    assert "passed over" in run("replay", bag, "--mission", mission, "--out", tmp_path / "again")


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--set=risk.kapa_j=1", "kappa_j"),
        ("--set=origin.lat=47", "give --mission"),
        ("--topic=vehicle/fix", "should be INPUT=NAME"),
        ("--topic=fix=/a", "should be one of vehicle/fix"),
        ("--topic=vehicle/fix=/a", "has no /a among: /vehicle/fix"),
    ],
)
def test_a_bad_option_is_named(flown, option, cause):
    with pytest.raises(InputError, match=cause):
        run("replay", flown.bag, option)


def test_decisions_differ_by_kind_reason_or_time_but_not_at_the_very_end_of_a_cut_bag():
    commit, late = Decision(10.0, "commit"), Decision(12.0, "commit")
    risky, drained = (Decision(10.0, "turn_back", why) for why in ("risk_too_high", "low_battery"))
    assert first_difference([commit], [Decision(10.4, "commit")], 99) is None
    assert first_difference([commit], [late], 99).replayed is None
    assert first_difference([late], [commit], 99).replayed == commit
    assert first_difference([risky], [drained], 10).replayed == drained
    assert first_difference([commit], [], 99).time_s == 10
    assert first_difference([commit], [], 10.2) is None

import json
import os
import resource
import subprocess
import sys
import threading
import time
from collections import Counter, defaultdict
from functools import partial
from io import FileIO
from itertools import chain, repeat

import numpy as np
import pytest
import yaml
from mcap.reader import NonSeekingReader, make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.rosbag2 import Reader
from support.bags import entries_of, run, summary_of, verdict

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags import spool
from rendezvous_planner.formats.bags.briefing import Briefing
from rendezvous_planner.formats.bags.recorder import Recorder
from rendezvous_planner.formats.bags.source import open_bag
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly

SIMULATE = [sys.executable, "-m", "rendezvous_planner", "simulate"]
FALSE = b"\0\1\0\0\0"  # a Bool, in CDR


def recorder_for(source, folder):
    mission = load_mission(source)
    return Recorder(folder, mission, Briefing.of(mission, source, {}, "car", 0))


def test_the_mcap_library_decodes_every_message_by_the_bags_own_definitions(flown):
    with (flown.bag / "bag_0.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        decoded = list(reader.iter_decoded_messages())
        statistics = reader.get_summary().statistics
        about = {each.name: each.metadata for each in reader.iter_metadata()}
        file.seek(0)
        scanned = list(NonSeekingReader(file, validate_crcs=True).iter_messages())
    last = {channel.topic: message for _, channel, _, message in decoded}
    sent = {*topics.INPUTS, *topics.DECISIONS} - {topics.MARKER, topics.WIND}
    wanted = {f"/{topic.name}" for topic in sent}
    assert last.keys() == wanted | {"/recording/mission", "/recording/start"}
    assert len(decoded) == len(scanned) == statistics.message_count
    status = last["/mission_status"]
    assert status.decision_time_s == flown.summary["decision_time_s"]
    assert status.energy.remaining_j == pytest.approx(flown.summary["energy_left_j"], abs=0.01)
    assert about["rendezvous_planner"]["mission"].startswith("# A short hop")
    briefing = json.loads(last["/recording/mission"].data)
    assert [briefing[key] for key in ("format", "seed", "overrides")] == [1, 3, {"risk.gamma": 0.1}]


def test_metadata_yaml_tells_what_the_file_holds(flown):
    with Reader(flown.bag) as reader:
        heard = [(connection.topic, time_ns) for connection, time_ns, _ in reader.messages()]
        assert {each.topic: each.msgcount for each in reader.connections} == Counter(
            topic for topic, _ in heard
        )
    told = yaml.safe_load((flown.bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert told["duration"]["nanoseconds"] == heard[-1][1] - heard[0][1]
    for topic in told["topics_with_message_count"]:
        (quality,) = yaml.safe_load(topic["topic_metadata"]["offered_qos_profiles"])
        assert (quality["reliability"], quality["durability"]) == (1, 2)  # reliable and volatile


def test_a_forecast_is_recorded_once_for_each_full_cycle(flown):
    issued_s = [e.data.issued_s for e in entries_of(flown.bag) if e.topic == "/driver_forecast"]
    assert len(issued_s) == len(set(issued_s)) > flown.summary["decision_time_s"]


def test_routes_and_history_come_back_from_the_bag_with_their_files_gone(mission, tmp_path):
    line = {"type": "LineString", "coordinates": [[11.0, 48.0], [11.003, 48.0], [11.006, 48.001]]}
    (tmp_path / "routes.geojson").write_text(json.dumps(line))
    (tmp_path / "earlier").mkdir()
    rows = [f"{second},48.0,{11 + second * 1e-4:.6f}" for second in range(30)]
    (tmp_path / "earlier" / "monday.csv").write_text("\n".join(["time_s,lat,lon", *rows]))
    files = {
        "routes": str(tmp_path / "routes.geojson"),
        "history": str(tmp_path / "earlier"),
        "simulation.driver": "stop_and_go",
    }
    loaded = load_mission(mission, files)
    text = Briefing.of(loaded, mission, files, "car", 0).as_json()
    (tmp_path / "routes.geojson").unlink()
    (tmp_path / "earlier" / "monday.csv").unlink()
    again = Briefing.parse(text, tmp_path).mission(tmp_path, {})
    assert again.settings == loaded.settings
    assert np.array_equal(again.routes[0].points_m, loaded.routes[0].points_m)
    assert np.array_equal(again.earlier_drives[0].position_m, loaded.earlier_drives[0].position_m)


def test_an_abort_request_is_recorded_and_replayed(mission, tmp_path):
    scenario = Scenario.of(load_mission(mission), None, 0)
    with recorder_for(mission, tmp_path / "bag") as recorder:
        record = fly(Scenario(**{**vars(scenario), "abort_at_s": 3.0}), recorder.add_tick)
    aborts = [e.time_ns for e in entries_of(tmp_path / "bag") if e.topic == "/recording/abort"]
    assert aborts == [3 * 10**9]
    replayed = summary_of("replay", tmp_path / "bag", out=tmp_path / "again")
    assert verdict(replayed) == verdict(record.summary()) == ["abort", 3.0, "aborted", "requested"]


def test_a_killed_flight_replays_up_to_its_last_status(tmp_path):
    file = tmp_path / "bag" / "bag_0.mcap"
    with subprocess.Popen([*SIMULATE, "city", "--out", tmp_path]) as process:
        while process.poll() is None and not (file.exists() and file.stat().st_size > 200_000):
            time.sleep(0.01)
        process.kill()
    assert not (tmp_path / "bag" / "metadata.yaml").exists()
    *_, last = open_bag(file).messages(["/mission_status"])
    replayed = summary_of("replay", tmp_path / "bag", out=tmp_path / "again")
    assert (replayed["outcome"], replayed["duration_s"]) == ("pending", last.time_ns / 1e9)
    assert replayed["replay"]["decisions_agree"]


def test_what_was_heard_reaches_the_disk_with_nothing_more_to_push_it(mission, tmp_path):
    file = tmp_path / "bag" / "bag_0.mcap"
    with recorder_for(mission, tmp_path / "bag") as recorder:
        recorder.add(topics.RELEASE, 0.1, FALSE)
        for _ in range(600):
            if file.exists() and file.stat().st_size and len(open_bag(file).topics) == 2:
                return
            time.sleep(0.1)
    pytest.fail("the message was held back")


def test_a_disk_that_fills_up_costs_one_warning_and_leaves_a_bag_that_replays(
    mission, flown, tmp_path
):
    limit = (flown.bag / "bag_0.mcap").stat().st_size // 2
    done = subprocess.run(
        [*SIMULATE, mission, "--seed=3", "--set=risk.gamma=0.1", "--json", "--out", tmp_path],
        preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert json.loads(done.stdout) == flown.summary
    assert done.stderr.count("recording has stopped: File too large") == 1
    assert "Traceback" not in done.stderr
    assert "Cut short" in run("replay", tmp_path / "bag", "--out", tmp_path / "again")


def test_a_disk_that_hangs_holds_nothing_up(mission, tmp_path, monkeypatch, caplog):
    answers = threading.Event()

    class HungFile(FileIO):
        def write(self, data):
            answers.wait()
            return super().write(data)

    monkeypatch.setattr(spool, "FileIO", HungFile)
    monkeypatch.setattr(spool, "MAX_WAITING_BYTES", 50_000)
    monkeypatch.setattr(spool, "CLOSE_WITHIN_S", 0.1)
    try:
        with recorder_for(mission, tmp_path / "bag") as recorder:
            record = fly(Scenario.of(load_mission(mission), None, 3), recorder.add_tick)
    finally:
        answers.set()
    assert record.outcome.label == "delivered"
    assert ["too slow" in message for message in caplog.messages] == [True]


def test_a_nearly_full_disk_is_left_to_the_other_results(mission, tmp_path, monkeypatch, caplog):
    # For each spool, as another test's may still be finishing on its own thread.
    free_bytes = defaultdict(lambda: chain([10**9], repeat(10**6)))
    monkeypatch.setattr(spool.Spool, "_free_bytes", lambda self: next(free_bytes[self]))
    with recorder_for(mission, tmp_path / "bag") as recorder:
        recorder.add(topics.RELEASE, 1.0, FALSE)
    assert ["nearly full" in message for message in caplog.messages] == [True]
    assert not open_bag(tmp_path / "bag").warnings


def test_time_of_recording_runs_on_when_ros_time_jumps_back(mission, tmp_path):
    with recorder_for(mission, tmp_path / "bag") as recorder:
        for time_s in (10.0, 11.0, 10.9, 2.0, 3.0):
            recorder.add(topics.RELEASE, time_s, FALSE)
    times_s = [entry.time_ns / 1e9 for entry in entries_of(tmp_path / "bag", ["/recording"])]
    assert times_s == [10, 11, 11, 11, 12]


def test_nothing_is_overwritten(mission, flown, caplog):
    before = {path: path.read_bytes() for path in flown.bag.iterdir()}
    for command in (["simulate", mission], ["replay", flown.bag]):
        with pytest.raises(InputError, match="already holds results"):
            run(*command, "--out", flown.bag.parent)
    with recorder_for(mission, flown.bag) as recorder:
        recorder.add(topics.RELEASE, 1.0, FALSE)
    assert "File exists" in caplog.text
    assert {path: path.read_bytes() for path in flown.bag.iterdir()} == before

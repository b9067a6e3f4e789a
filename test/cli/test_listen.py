import csv
import re
import signal
import subprocess
import sys
import time
from datetime import datetime, timezone

import numpy as np
import pytest
from support.web import ANY_PORT, DRIVER, PATIENCE_S, ask, report

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.world.settings.address import Address

LISTEN = [sys.executable, "-m", "rendezvous_planner", "listen"]


def test_it_writes_what_came_and_the_file_serves_as_history(tmp_path):
    mission, out = load_mission("city"), tmp_path / "history" / "monday.csv"
    places_deg = np.transpose(
        mission.frame.to_geodetic(mission.routes[0].point_at(12.0 * np.arange(120)))
    )
    command = [*LISTEN, ANY_PORT, "--token", DRIVER, "--out", out]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            greeting = process.stderr.readline()
            address = Address.parse(re.search(r"http://[\d.:]+", greeting)[0])
            began_s = int(time.time()) - 1000
            order = [*range(50), 51, 52, 50, 50, *range(53, 120)]
            for second in order:
                lat, lon = places_deg[second]
                report(address, timestamp=began_s + second, lat=lat, lon=lon, speed=23.326)
            report(address, token="guess", lat=lat, lon=lon)
            assert b"Share my position" in ask(address, f"/{DRIVER}/driver").body
        finally:
            process.send_signal(signal.SIGINT)
        said, warned = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0
    for words in ("rate 1.00 Hz", "1 repeated", "1 no valid token", "arrive old", "Wrote 120"):
        assert words in said
    assert DRIVER not in greeting + said + warned + out.read_text()

    header, *rows = csv.reader(out.read_text().splitlines())
    assert ",".join(header) == "received,time,lat,lon,speed_mps,course_deg,accuracy_m"
    moments = (datetime.fromtimestamp(began_s + t, timezone.utc) for t in dict.fromkeys(order))
    assert [row[1] for row in rows] == [f"{each:%Y-%m-%dT%H:%M:%S}.000Z" for each in moments]
    assert [row[0] for row in rows] == sorted(row[0] for row in rows)
    assert {tuple(row[4:]) for row in rows} == {("12.000", "", "")}

    (drive,) = load_mission("city", {"history": str(out.parent)}).earlier_drives
    assert drive.duration_s == pytest.approx(119)
    assert drive.position_at(50.0) == pytest.approx([-1400, 600], abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([ANY_PORT, "--out", "new.csv"], "RENDEZVOUS_DRIVER_TOKEN"),
        ([ANY_PORT, "--token", DRIVER, "--out", "old.csv"], "old.csv: already exists"),
        ([f"{ANY_PORT}/{DRIVER}"], "the token is given apart"),
    ],
)
def test_it_refuses_and_leaves_the_files_as_they_were(tmp_path, monkeypatch, arguments, words):
    monkeypatch.delenv("RENDEZVOUS_DRIVER_TOKEN", raising=False)
    (tmp_path / "old.csv").write_text("kept")
    result = subprocess.run(
        [*LISTEN, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert result.returncode == 2
    assert words in result.stderr
    assert DRIVER not in result.stderr
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("old.csv", "kept")]


@pytest.mark.parametrize("setting", ["vehicle.source", "vehicle.public_url"])
@pytest.mark.parametrize(
    "url", ["http://:1/s3cr", "http://:1?s3cr", "http://s3cr@a:1", "http://a:s3cr", "s3cr"]
)
def test_a_mission_cannot_hold_a_token_and_the_refusal_does_not_repeat_it(setting, url):
    with pytest.raises(InputError, match="HOST:PORT") as refusal:
        load_mission("paper", {setting: url})
    assert "s3cr" not in str(refusal.value)

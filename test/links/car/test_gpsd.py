"""Against the real gpsd, fed by gpsfake; and the lines that it sends only for other receivers."""

import json
import os
import shutil
import signal
import subprocess
import time
from contextlib import closing, contextmanager, suppress
from datetime import datetime, timezone
from functools import reduce
from operator import xor
from tempfile import TemporaryDirectory

import pytest
from support.web import eventually, free_port

from rendezvous_planner.links.car.gpsd import GpsdReader
from rendezvous_planner.links.car.link import CarLink
from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.links.car.report import UnusableError
from rendezvous_planner.world.settings.vehicle import VehicleSettings

STEP_MINUTES = 0.0054  # of latitude: 10 m


def drive_north(began_s, seconds):
    """NMEA at 10 m/s, from a receiver that states an error of 2 m on each axis."""
    for second in range(seconds):
        moment = datetime.fromtimestamp(began_s + second, timezone.utc)
        clock, place = f"{moment:%H%M%S}.00", f"48{STEP_MINUTES * second:08.5f},N,01130.00000,E"
        for text in (
            f"GPGGA,{clock},{place},1,09,0.9,520.0,M,47.0,M,,",
            f"GPGST,{clock},1.0,2.0,2.0,0.0,2.0,2.0,3.0",
            f"GPRMC,{clock},A,{place},19.438,0.0,{moment:%d%m%y},,,A",
        ):
            yield f"${text}*{reduce(xor, text.encode()):02X}\r\n"


@contextmanager
def gpsfake(log, port):
    path = os.pathsep.join((os.environ["PATH"], "/usr/sbin"))
    if not (shutil.which("gpsfake") and shutil.which("gpsd", path=path)):
        pytest.skip("gpsd and gpsfake are not both installed")
    with TemporaryDirectory() as folder:  # for its control socket, whose path must be short
        process = subprocess.Popen(
            ["gpsfake", "-q", "-1", "-c", "0.03", "-P", str(port), log],
            env={"PATH": path, "TMPDIR": folder},
            start_new_session=True,
        )
        try:
            yield
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            subprocess.run(["ipcrm", "-M", f"0x4770{port:04X}"])  # gpsd leaves this memory behind


def test_a_real_gpsd_is_awaited_heard_missed_and_found_again(tmp_path):
    port, heard, log = free_port(), [], tmp_path / "drive.nmea"
    vehicle = VehicleSettings(source=f"gpsd://127.0.0.1:{port}")
    reception = Reception(vehicle, lambda report, _: heard.append(report))
    with closing(CarLink(vehicle.address, {}, reception)) as link:
        for ago_s in (7200, 3600):
            eventually(lambda: f"no word from {vehicle.source}" in str(link.health().problems))
            began_s = int(time.time()) - ago_s
            log.write_text("".join(drive_north(began_s, 1500)), newline="")
            heard.clear()
            with gpsfake(log, port):
                eventually(lambda: len(heard) >= 10)
            last = heard[5:10]  # gpsd takes a few fixes to learn a receiver's cycle
            seconds = [each.time_s - began_s for each in last]
            assert seconds == [seconds[0] + step for step in range(5)]
            for second, each in zip(seconds, last, strict=True):
                assert each.lat_deg == pytest.approx(48 + STEP_MINUTES * second / 60, abs=1e-7)
                assert each.lon_deg == pytest.approx(11.5)
                assert each.velocity_mps == pytest.approx([0, 10], abs=0.01)
                assert each.as_fix().variance_m2 == pytest.approx(4)


def read(**fields):
    fix = {"class": "TPV", "mode": 3, "time": "2024-05-01T10:00:00.200Z", "lat": 48, "lon": 11}
    return GpsdReader().read(json.dumps({**fix, **fields}).encode(), 0.0)


def test_a_velocity_by_axes_and_gpsds_guesses_of_the_error_are_understood():
    assert read(velE=-3, velN=4).velocity_mps == pytest.approx([-3, 4])
    assert read(eph=4.9).as_fix().variance_m2 == pytest.approx(4)
    assert read(eph=40, epx=3.92, epy=3.92).as_fix().variance_m2 == pytest.approx(4)


@pytest.mark.parametrize("fields", [{"mode": 1}, {"mode": None}, {"status": 5}])
def test_no_fix_and_dead_reckoning_are_not_positions(fields):
    with pytest.raises(UnusableError, match="no fix"):
        read(**fields)

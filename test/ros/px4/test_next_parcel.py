"""Two parcels in a row, as in the field: a phone's app, PX4's gripper, and the console."""

import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import datetime, timezone

import pytest
from selenium.common import WebDriverException
from support.autopilot_rig import LoopbackRig
from support.bags import summary_of
from support.browser import press, start_browser, wait_for
from support.web import DRIVER, OPERATOR, VARIABLES, ask, eventually, free_port

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.world.settings.address import Address
from rendezvous_planner.world.vectors import length, vector

pytestmark = pytest.mark.ros

LATE_S = 0.6
SPEED_MPS = 2.0


class Phone:
    """Traccar Client 9, once a second of the autopilot's time, in a car that passes the depot."""

    def __init__(self, frame):
        self.address, self._frame = Address("http", "127.0.0.1", free_port()), frame
        self._sent_s = self.began_s = 0.0

    def place_m(self, time_s):
        return vector(-40 + SPEED_MPS * (time_s - self.began_s), 30)

    def send(self, now_s):
        if now_s - self._sent_s < 1:
            return
        self._sent_s = now_s
        lat, lon = map(float, self._frame.to_geodetic(self.place_m(now_s - LATE_S)))
        coords = {
            "latitude": lat,
            "longitude": lon,
            "speed": SPEED_MPS,
            "heading": 90,
            "accuracy": 1.5,
        }
        stamp = datetime.fromtimestamp(time.time() - LATE_S, timezone.utc).isoformat()
        body = json.dumps({"device_id": "van", "location": {"timestamp": stamp, "coords": coords}})
        with suppress(ConnectionError):  # nobody listens while the nodes begin again
            ask(self.address, f"/{DRIVER}", "POST", body, {"Content-Type": "application/json"})


def order(browser, name):
    """A start is refused while the nodes are still finding each other, so it is tried again."""
    for _ in range(20):
        press(browser, name)
        press(browser, "yes")
        if "accepted" in (answer := wait_for(browser, "#answer", ".")):
            return
        time.sleep(0.6)
    pytest.fail(answer)


def fly_two_parcels(rig, mission, environment, out):
    phone, console = Phone(mission.frame), Address("http", "127.0.0.1", free_port())
    settings = {
        "vehicle.source": str(phone.address),
        "gripper": {"via": "autopilot", "proof": "none"},
        "routes": [{"name": "street", "points": [[-60, 30], [700, 30]], "speed_limit_mps": 3}],
        "simulation": {},
    }
    arguments = [
        "fly",
        "sitl",
        "--autopilot",
        rig.address,
        "--out",
        out,
        "--console-url",
        str(console),
    ]
    arguments += [f"--set={name}={json.dumps(value)}" for name, value in settings.items()]
    command = [sys.executable, "-m", "rendezvous_planner", *arguments]

    def run_until(condition):
        rig.run_until(
            lambda: phone.send(rig.craft.time_s) or condition() or fly.poll() is not None, 300
        )
        assert condition(), f"fly ended early, with status {fly.returncode}"

    def in_the_browser(act, *arguments):
        acting = pool.submit(act, browser, *arguments)  # the aircraft flies on meanwhile
        run_until(acting.done)
        acting.result()

    with (
        start_browser(out.parent / "profile") as browser,
        ThreadPoolExecutor() as pool,
        subprocess.Popen(command, env=environment | VARIABLES) as fly,
    ):
        try:
            for folder in (out, out / "flight-2"):
                run_until(lambda: rig.phase is Phase.IDLE)
                phone.began_s = rig.craft.time_s
                run_until(lambda: rig.statuses[-1].risk.routes)
                in_the_browser(open_page, f"{console}/{OPERATOR}/operator")
                in_the_browser(order, "start")
                run_until(lambda: rig.statuses[-1].release)
                yield length(rig.craft.position_m - phone.place_m(rig.craft.time_s))
                run_until((folder / "report.html").exists)
                if folder == out:
                    in_the_browser(order, "next_parcel")
                    run_until((out / "flight-2" / "logs" / "console.log").exists)
            fly.send_signal(signal.SIGINT)
            assert fly.wait(60) == 0
        finally:
            fly.kill()


def open_page(browser, url):
    def is_open():
        with suppress(WebDriverException):  # the console may not be listening yet
            browser.get(url)
            return browser.find_elements("id", "orders")

    eventually(is_open)


def test_a_second_parcel_is_delivered_without_a_relaunch(
    client, sitl_mission, ros_environment, tmp_path
):
    out = tmp_path / "out"
    with closing(LoopbackRig(client, sitl_mission.frame, PWM_MAIN_FUNC8=430)) as rig:
        rig.speedup = 8
        misses_m = list(fly_two_parcels(rig, sitl_mission, ros_environment, out))
    assert len(misses_m) == 2
    assert max(misses_m) < 5
    assert any(opens for _, opens in rig.craft.grips)
    first, second = (
        json.loads((each / "summary.json").read_text()) for each in (out, out / "flight-2")
    )
    assert first["outcome"] == second["outcome"] == "delivered"
    replayed = summary_of("replay", out / "flight-2" / "bag", out=tmp_path / "again")
    assert replayed["replay"]["recorded"]["outcome"] == "delivered"

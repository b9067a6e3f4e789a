"""A phone's browser is the car, and another is the operator, of real nodes in real time."""

import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
from support.browser import FIELD_HOST, press, start_browser, wait_for
from support.web import DRIVER, OPERATOR, VARIABLES, ask, flood, free_port, report

from rendezvous_planner.autonomy.states import Hindrance, Outcome, Phase, Reason
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.messages import standard, topics
from rendezvous_planner.formats.messages.factory import seconds
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.ros.startup.outside import Outside
from rendezvous_planner.ros.startup.processes import NodeProcesses
from rendezvous_planner.world.settings.vehicle import VehicleSettings

pytestmark = pytest.mark.ros

SPEED_MPS = 6.0
# However slow the machine, nothing but the operator is to end this flight.
ROOMY = {
    "routes": [{"name": "east", "points": [[-3000, 0], [3000, 0]]}],
    "uas.energy_j": 900_000,
    "handover.radius_m": 20,
    "supervisor.input_timeout_s": 20,
}


@contextmanager
def driving(browser, frame):
    """Moves the browser's emulated position east, once a second."""
    began_s, over = time.monotonic(), threading.Event()

    def move():
        east_m = -2900 + SPEED_MPS * (time.monotonic() - began_s)
        lat, lon = map(float, frame.to_geodetic(np.array([east_m, 0.0])))
        place = {"latitude": lat, "longitude": lon, "accuracy": 4.9}
        motion = {"speed": SPEED_MPS, "heading": 90}
        browser.execute_cdp_cmd("Emulation.setGeolocationOverride", {**place, **motion})

    def drive():
        while not over.wait(1.0):
            move()

    browser.execute_cdp_cmd("Browser.grantPermissions", {"permissions": ["geolocation"]})
    move()
    thread = threading.Thread(target=drive)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


@pytest.fixture
def field(short_mission, tmp_path, monkeypatch):
    """The mission, and a graph whose processes fly it in real time."""
    from support.ros_graph import Graph

    from rendezvous_planner.ros.flights.client import Client

    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    settings = {**ROOMY, "vehicle.source": f"https://127.0.0.1:{free_port()}"}
    parameters = {**settings, "mission": short_mission, "simulate": "uas"}
    with (
        private_domain() as environment,
        Client(environment) as client,
        NodeProcesses(parameters, environment, tmp_path / "logs") as nodes,
    ):
        yield load_mission(short_mission, settings), Graph(client, parameters, nodes)


def test_a_page_is_the_car_and_the_console_starts_dies_unmissed_and_aborts(field, tmp_path):
    mission, graph = field
    nodes = graph.processes
    outside = Outside.of(mission.settings.vehicle, f"http://127.0.0.1:{free_port()}", VARIABLES)
    graph.listen(topics.STATUS, topics.FIX)
    fixes = graph.heard[topics.FIX]
    with start_browser(tmp_path / "a") as desk, start_browser(tmp_path / "b") as phone:
        nodes.start("flight_nodes", "simulator")
        outside.start(nodes)
        graph.wait(lambda: "page is" in nodes.log("console"))
        graph.wait(lambda: "phones report" in nodes.log("car_link"))
        desk.get(f"{outside.console}/{OPERATOR}/operator")
        wait_for(desk, "#checks .failed", "no usable fix")
        desk.find_element("css selector", "#invitation summary").click()
        phone.get(wait_for(desk, "#link", "https").replace("127.0.0.1", FIELD_HOST))
        with driving(phone, mission.frame):
            press(phone, "share")
            wait_for(desk, "#checks .passed", "on a route")
            wait_for(desk, "#parts", "by the driver's page")
            # The supervisor refuses until it has heard a plan, which this hindrance shows.
            graph.wait(lambda: graph.status and graph.status.hindrance is Hindrance.ALOFT_UNSTARTED)
            press(desk, "start")
            press(desk, "yes")
            assert wait_for(desk, "#answer", "ed") == "Start was accepted."
            wait_for(phone, "#headline", "On its way")

            flood(outside.console)
            nodes.processes["console"].kill()
            killed_s = time.time()
            graph.wait(lambda: fixes and seconds(fixes[-1].header.stamp) > killed_s + 2)
            graph.wait(lambda: graph.status.time_s > killed_s + 2)
            nodes.check()
            assert (graph.status.phase, graph.status.outcome) == (Phase.OUTBOUND, Outcome.PENDING)
            wait_for(desk, "#lost", "No connection")

            url = {"console_url": str(outside.console)}
            nodes.start("console", parameters=url, environment=VARIABLES)
            wait_for(desk, "body:not(.is-lost) #headline", "Outbound")
            press(desk, "abort")
            wait_for(phone, "#headline", "No delivery")
            graph.wait(lambda: graph.status.reason is Reason.REQUESTED)
    logs = "".join(path.read_text() for path in (tmp_path / "logs").iterdir())
    assert [word for word in (DRIVER, OPERATOR, "Traceback") if word in logs] == []


def test_an_apps_fix_keeps_its_age_on_the_topics_and_the_rest_is_counted(graph, monkeypatch):
    monkeypatch.setenv("RENDEZVOUS_DRIVER_TOKEN", DRIVER)
    graph.listen(topics.FIX, topics.VELOCITY)
    node = graph.add("car_link", use_sim_time=False, **{"vehicle.source": "http://:0"})
    address, here = node.link.server.address, {"lat": 48.0, "lon": 11.001}
    report(address, token="guess", **here)
    report(address, headers={"Origin": "http://other.test"}, **here)
    ask(address, f"/{DRIVER}", "POST", b" " * 10_000_000)
    report(address, lat=11.0, lon=48.0)
    report(address, timestamp=int(time.time()) - 600, lat=48.0, lon=11.0)
    _, values = graph.diagnosis("car_link")  # by which time the topics are matched too
    assert {key: count for key, count in values.items() if ": " in key} == {
        "refused: no valid token": "1",
        "refused: from another site": "1",
        "refused: too large": "1",
        "not flown: wild position": "1",
        "not flown: too old": "1",
    }
    stamp_s = int(time.time()) - 2
    report(address, timestamp=stamp_s, speed=19.438, bearing=90, accuracy=3.02, **here)
    graph.wait(lambda: graph.heard[topics.FIX] and graph.heard[topics.VELOCITY])
    (fix,), (velocity,) = graph.heard[topics.FIX], graph.heard[topics.VELOCITY]
    assert (seconds(fix.header.stamp), fix.latitude, fix.longitude) == (stamp_s, 48.0, 11.001)
    assert fix.position_covariance[0] == pytest.approx(4)
    assert velocity.header.stamp == fix.header.stamp
    assert standard.velocity_from_message(velocity) == pytest.approx([10, 0], abs=1e-3)


def test_each_cars_phone_reports_to_its_own_topic(graph, monkeypatch):
    monkeypatch.setenv("RENDEZVOUS_DRIVER_TOKEN", DRIVER)
    second = topics.CARS[1][0]
    graph.listen(topics.FIX, second)
    settings = {"vehicle.source": "http://:0", "driver.others": ["van"]}
    address = graph.add("car_link", use_sim_time=False, **settings).link.server.address
    graph.diagnosis("car_link")  # by which time the topics are matched
    report(address, lat=48.0, lon=11.001)
    report(address, token=f"{DRIVER}/2", lat=48.0, lon=11.002)
    assert report(address, token=f"{DRIVER}/3", lat=48.0, lon=11.003).status == 404
    graph.wait(lambda: graph.heard[topics.FIX] and graph.heard[second])
    longitudes = [[fix.longitude for fix in graph.heard[each]] for each in (topics.FIX, second)]
    assert longitudes == [[11.001], [11.002]]


def test_a_flight_needs_the_drivers_token_unless_a_console_can_pass_one_on():
    vehicle = VehicleSettings(source="http://:5055")
    with pytest.raises(InputError, match="RENDEZVOUS_DRIVER_TOKEN"):
        Outside.of(vehicle, None, {})
    first, second = (Outside.of(vehicle, "http://:8642", {}) for _ in range(2))
    assert len({*first.tokens.values(), *second.tokens.values()}) == 4
    assert OPERATOR not in Outside.of(vehicle, "http://:8642", VARIABLES).greeting

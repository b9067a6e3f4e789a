"""The two pages in a real browser."""

from contextlib import closing
from dataclasses import replace

import pytest
from support.browser import (
    FIELD_HOST,
    complaints,
    press,
    requests,
    set_width,
    start_browser,
    wait_for,
)
from support.missions import small
from support.web import DRIVER, OPERATOR, TOKENS, eventually

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.links.car.link import CarLink
from rendezvous_planner.links.car.reception import Reception
from rendezvous_planner.ui.console.picture import PartHealth
from rendezvous_planner.ui.console.site import driver_routes
from rendezvous_planner.world.settings.vehicle import VehicleSettings
from rendezvous_planner.world.wind import Wind

PAGES = {"operator": f"/{OPERATOR}/operator", "driver": f"/{DRIVER}/driver"}
MARKUP = "<img src=x id=injected>"


@pytest.fixture(scope="module")
def started_browser(tmp_path_factory):
    with start_browser(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture
def browser(started_browser):
    started_browser.get("about:blank")
    complaints(started_browser)
    requests(started_browser)
    return started_browser


@pytest.mark.parametrize("width", [360, 1400])
@pytest.mark.parametrize("page", PAGES)
def test_a_page_shows_the_flight_fits_and_asks_no_one_else(browser, stage, during, page, width):
    stage.picture = during(Phase.OUTBOUND)
    address = stage.open(small())
    set_width(browser, width)
    browser.get(f"{address}{PAGES[page]}")
    for name in ("aircraft", "car", "planned rendezvous"):
        wait_for(browser, f'#map [data-name="{name}"]')
    assert bool(browser.find_elements("css selector", '[data-name="abort site"]')) == (
        page == "operator"
    )
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    asked = [each for each in requests(browser, "http:") if not each.startswith("data:")]
    assert {each.startswith(f"{address}{PAGES[page]}") for each in asked} == {True}
    assert complaints(browser) == []


@pytest.mark.parametrize(("doubt_mps", "words"), [(0, "no wind"), (5, "wind unknown")])
def test_a_wind_that_is_not_known_is_not_called_none(browser, stage, during, doubt_mps, words):
    stage.picture = during(Phase.OUTBOUND, wind=Wind(0, 0, doubt_mps))
    browser.get(f"{stage.open(small())}{PAGES['operator']}")
    assert wait_for(browser, "#map text", "wind") == words


def test_start_asks_first_abort_does_not_and_a_refusal_is_shown(browser, stage, during):
    stage.picture, stage.refusal = during(Phase.OUTBOUND, phase=Phase.IDLE), "no recent odometry"
    browser.get(f"{stage.open(small())}{PAGES['operator']}")
    for button in ("start", "no", "start", "yes"):
        press(browser, button)
    wait_for(browser, "#answer", "Start failed: no recent odometry")
    stage.picture, stage.refusal = during(Phase.OUTBOUND), ""
    wait_for(browser, "#start:disabled")
    press(browser, "abort")
    wait_for(browser, "#answer", "Abort was accepted")
    assert stage.orders == ["start", "abort"]


def test_names_stay_text_and_a_lost_connection_is_not_passed_off_as_live(browser, stage, during):
    part = PartHealth(MARKUP, MARKUP, {"sender": MARKUP})
    stage.picture = replace(during(Phase.OUTBOUND), parts=(part,))
    browser.get(f"{stage.open(replace(small(), name=MARKUP))}{PAGES['operator']}")
    assert wait_for(browser, "#parts li", MARKUP).count(MARKUP) == 3
    assert wait_for(browser, "#mission", "img") == MARKUP
    assert browser.find_elements("id", "injected") == []
    stage.close()
    wait_for(browser, ".is-lost #lost", "No connection")


def test_another_sites_page_cannot_order_even_with_the_token(browser, stage):
    address = stage.open(small())
    # An origin of its own, which only this test's server answers, freed of the server's policy.
    browser.execute_cdp_cmd("Page.setBypassCSP", {"enabled": True})
    try:
        browser.get(f"http://{FIELD_HOST}:{address.port}/")
        script = "fetch(arguments[0], {method: 'POST', mode: 'no-cors'})"
        browser.execute_script(script, f"{address}{PAGES['operator']}/abort")
        eventually(lambda: "from another site" in stage.server.refused)
    finally:
        browser.execute_cdp_cmd("Page.setBypassCSP", {"enabled": False})
    assert stage.orders == []


def test_without_https_the_drivers_page_says_why_it_cannot_share(browser):
    vehicle = VehicleSettings(source="http://127.0.0.1:0")
    reception = Reception(vehicle, lambda *_: None)
    pages = driver_routes(None, reception.advice)
    with closing(CarLink(vehicle.address, TOKENS, reception, pages)) as link:
        browser.get(f"http://{FIELD_HOST}:{link.server.address.port}{PAGES['driver']}")
        wait_for(browser, "#shared", "only over HTTPS")
        wait_for(browser, "#share:disabled")

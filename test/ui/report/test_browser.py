"""The pages at work in a real browser."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait
from support import records
from support.browser import complaints, requests, set_width, start_browser

from rendezvous_planner.formats.mission.loading import load_mission

TIME_CHARTS = ("energy", "risk", "probability", "distance")
BRANCHES = ("rendezvous branch", "abort branch", "point of no return")


class Page:
    def __init__(self, browser):
        self.browser, self.opened = browser, set()

    def open(self, path, width=1400):
        set_width(self.browser, width)
        self.opened.add(path.as_uri())
        self.browser.get(path.as_uri())

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def on_map(self, name):
        return self.all(f'#map [data-name="{name}"]')

    def translation(self, element):
        numbers = re.match(r"translate\((.*?)\)", element.get_dom_attribute("transform"))[1]
        return np.array([float(each) for each in numbers.split(",")])

    def reading(self, chart):
        return float(self.one(f"#{chart} .legend b").text.split()[0])

    def drag_slider(self, share):
        slider = self.one("#slider")
        offset = round((share - 0.5) * slider.size["width"])
        drag = ActionChains(self.browser, duration=0).click_and_hold(slider)
        drag.move_by_offset(offset, 0).release().perform()

    @property
    def time_s(self):
        return float(self.one("#slider").get_property("value"))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with start_browser(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture
def page(browser):
    """Every test also checks that the console stayed empty, and that nothing was fetched."""
    opened = Page(browser)
    yield opened
    logged, fetched = complaints(browser), set(requests(browser))
    assert logged == []
    assert fetched - {"data:,"} == opened.opened


def test_the_map_and_the_charts_follow_the_slider(page, report, paper, delivery):
    page.open(report(paper, delivery))
    start_px, site_px = (page.translation(page.on_map(n)[0]) for n in ("start", "landing site"))
    scale = (site_px - start_px) / (paper.landing_site_m - paper.start_m)
    assert scale[0] == pytest.approx(-scale[1])
    assert scale[0] > 0, "east is right, and north is up"
    cursors_px, deviations = [], set()
    for share in (0.1, 0.8):
        page.drag_slider(share)
        time_s = page.time_s
        assert time_s == pytest.approx(share * delivery.trace[-1].time_s, abs=3)
        row = min(delivery.trace, key=lambda each: abs(each.time_s - time_s))
        for name, true_m in (("aircraft", row.uas_m), ("car", row.car_m)):
            shown_m = paper.start_m + (page.translation(page.on_map(name)[0]) - start_px) / scale
            assert shown_m == pytest.approx(true_m, abs=2)
        assert page.reading("energy") == pytest.approx(row.energy_j / 1000, abs=0.1)
        assert page.reading("distance") == pytest.approx(math.dist(row.uas_m, row.car_m), abs=4)
        assert row.phase.label in page.one("#now").text
        cursors_px.append([page.translation(page.one(f"#{c} .cursor"))[0] for c in TIME_CHARTS])
        deviations.add(page.one("#deviation g .area").get_dom_attribute("d"))
    assert (np.diff(cursors_px, axis=0) > 100).all()
    assert len(deviations) == 2


def test_the_branches_are_drawn_only_while_they_are_planned(page, report, paper, delivery):
    page.open(report(paper, delivery))
    assert all(page.on_map(name) for name in (*BRANCHES, "forecast"))
    page.one('button[data-label="Handover"]').click()
    assert page.time_s == pytest.approx(delivery.summary()["handover_time_s"])
    assert not any(page.on_map(name) for name in BRANCHES)


def test_a_click_on_a_chart_and_the_arrow_keys_move_the_slider(page, report, paper, delivery):
    page.open(report(paper, delivery))
    ActionChains(page.browser, duration=0).click(page.one("#risk g circle")).perform()
    clicked_s = page.time_s
    assert clicked_s == pytest.approx(delivery.final_status.decision_time_s, abs=0.5)
    page.one("#slider").send_keys(Keys.ARROW_LEFT, Keys.ARROW_LEFT)
    assert page.time_s == pytest.approx(clicked_s - 2)


def test_play_runs_to_the_end_and_stops(page, report, paper, delivery):
    page.open(report(paper, delivery))
    page.drag_slider(0.97)
    page.one("#play").click()
    WebDriverWait(page.browser, 60, 0.1).until(lambda _: "landed" in page.one("#now").text)
    assert page.time_s == pytest.approx(delivery.trace[-1].time_s)
    assert page.one("#play").text == "Play"


def test_the_whole_map_holds_the_fence_and_shows_the_wind(page, report, paper, delivery):
    city = load_mission("city")
    windy = paper.settings.model_copy(update={"wind_mps": (3.0, 4.0)})
    page.open(report(replace(paper, ways=city.ways, settings=windy), delivery))
    frame = page.one("#map > svg")
    assert page.on_map("fence")[0].rect["width"] > frame.rect["width"]
    page.one("#zoom").click()
    assert page.on_map("fence")[0].rect["width"] < frame.rect["width"]
    assert "5.0 m/s of wind" in frame.text


def test_hostile_names_stay_text(page, report, paper, delivery, evaluation):
    flights = [{**evaluation.flights[0], "drive": records.HOSTILE}]
    flight = report(*records.with_hostile_names(paper, delivery), notes=[records.HOSTILE])
    many = report(paper, replace(evaluation, mission=records.HOSTILE, flights=flights))
    places = {flight: (".source", ".note", "#risk .legend"), many: (".source", "#flights")}
    for path, selectors in places.items():
        page.open(path)
        assert page.browser.execute_script("return window.ran") is None
        assert (len(page.all("img")), len(page.all("script"))) == (0, 2)
        assert records.HOSTILE in page.browser.title
        for selector in selectors:
            assert records.HOSTILE in page.one(selector).get_property("textContent")


ODD_FLIGHTS = {
    "no cycles": lambda mission, record: (mission, replace(record, cycles=())),
    "never left": lambda mission, record: (mission, records.never_left(record)),
    "all NaN": lambda mission, record: (mission, records.filled_with(record, math.nan)),
    "an hour on 200 routes": records.an_hour_on_200_routes,
}


@pytest.mark.parametrize("make", ODD_FLIGHTS.values(), ids=ODD_FLIGHTS)
def test_an_odd_flight_is_drawn_from_end_to_end(page, report, paper, delivery, make):
    mission, record = make(paper, delivery)
    page.open(report(mission, record))
    for key, row in ((Keys.HOME, record.trace[0]), (Keys.END, record.trace[-1])):
        page.one("#slider").send_keys(key)
        assert page.one("#now").text == f"{row.time_s:.1f} s {row.phase.label}"
        assert page.on_map("landing site")
        assert "NaN" not in page.one("main").get_property("innerHTML")


def test_an_evaluation_draws_the_charts_that_it_has_data_for(page, report, paper, evaluation):
    page.open(report(paper, evaluation))
    assert len(page.all("#by-kappa g circle")) == len(page.all("#by-battery g circle")) == 4
    assert len(page.all("#error g circle")) == 4 * len(evaluation.scores) > 0
    alone = replace(evaluation, references={}, paper_scores=[], by_kappa_j={}, by_energy_j={})
    page.open(report(paper, alone))
    drawn = [each.get_dom_attribute("id") for each in page.all("figure")]
    assert drawn == ["came-true", "error", "calibration"]
    assert len(page.all("#came-true g circle")) == 2
    page.open(report(paper, replace(alone, scores=[], chances={})))
    assert not page.all("figure")


def test_both_pages_fit_a_phone(page, report, paper, delivery, evaluation):
    for path in (report(*records.with_hostile_names(paper, delivery)), report(paper, evaluation)):
        page.open(path, width=360)
        assert page.one("html").get_property("scrollWidth") <= 360
        for each in page.all(".scroll, .events"):
            assert each.get_property("scrollWidth") <= each.get_property("clientWidth")

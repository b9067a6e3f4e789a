import numpy as np
import pytest
from support.browser import complaints, start_browser
from support.missions import fly_small, small

from rendezvous_planner.ui.report.streets import streets

AVENUE, LANE = [(-400, 200), (0, 200), (700, 200)], [(0, 200), (0, -300)]
WAYS = [
    ("primary", AVENUE),
    ("residential", LANE),
    ("footway", [(50, 0), (50, 90)]),
    ("primary", [(9000, 0), (9000, 500)]),
]


@pytest.fixture
def mapped(tmp_path):
    frame, nodes, ways = small().frame, [], []
    for number, (kind, points_m) in enumerate(WAYS, start=1):
        references = ""
        for point_m in points_m:
            lat, lon = frame.to_geodetic(np.array(point_m, dtype=float))
            nodes.append(f'<node id="{len(nodes) + 1}" lat="{lat:.7f}" lon="{lon:.7f}"/>')
            references += f'<nd ref="{len(nodes)}"/>'
        ways.append(f'<way id="{number}">{references}<tag k="highway" v="{kind}"/></way>')
    path = tmp_path / "town.osm"
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>')
    return small(map=str(path))


def test_streets_for_cars_near_the_mission_are_drawn_once_and_where_they_are(mapped):
    drawn = streets(mapped)
    (avenue,), (lane,) = drawn["main"], drawn["side"]
    assert np.array(avenue) == pytest.approx(np.array(AVENUE), abs=0.1)
    assert np.array(lane) == pytest.approx(np.array(LANE), abs=0.1)


def test_a_damaged_map_costs_only_the_streets_and_is_named(mapped, caplog):
    mapped.map_path.write_text("<osm")
    assert streets(mapped) == {"main": [], "side": []}
    assert "town.osm" in caplog.text


def test_the_flight_report_draws_them_and_gives_credit(mapped, report, tmp_path):
    path = report(mapped, fly_small(mapped, abort_at_s=2.0))
    with start_browser(tmp_path / "profile") as browser:
        browser.get(path.as_uri())
        drawn = browser.find_elements("css selector", '#map [data-name="streets"]')
        assert [each.get_dom_attribute("d").count("L") for each in drawn] == [1, 2]
        assert "OpenStreetMap contributors" in browser.find_element("id", "map").text
        assert complaints(browser) == []

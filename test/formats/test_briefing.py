import json

from support.missions import small_text
from support.web import DRIVER

from rendezvous_planner.formats.bags.briefing import Briefing
from rendezvous_planner.formats.mission.loading import load_mission


def test_a_token_noted_in_a_mission_stays_out_of_the_bag(tmp_path, monkeypatch):
    monkeypatch.setenv("RENDEZVOUS_DRIVER_TOKEN", DRIVER)
    path = tmp_path / "mission.yaml"
    path.write_text(f"{small_text()}# phone: /{DRIVER}\n")
    stored = Briefing.of(load_mission(path), path, {}, "", 0).as_json()
    assert "# phone: /TOKEN" in stored
    assert DRIVER not in stored


def test_covered_stretches_from_a_file_of_routes_come_back_without_that_file(tmp_path):
    path, routes = tmp_path / "mission.yaml", tmp_path / "routes.geojson"
    line = {"type": "LineString", "coordinates": [[11, 48], [11.001, 48], [11.002, 48.001]]}
    feature = {"type": "Feature", "properties": {"covered": [False, True]}, "geometry": line}
    routes.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    path.write_text(small_text())
    overrides = {"routes": str(routes)}
    stored = Briefing.of(load_mission(path, overrides), path, overrides, "", 0).as_json()
    routes.unlink()
    (route,) = Briefing.parse(stored, tmp_path).mission(tmp_path, {}).routes
    assert route.covered.tolist() == [False, True]

import codecs
import json

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support.missions import SMALL, small, small_data, small_text

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.world.settings.catalogue import declared_settings

LINE = [[11.0, 48.001], [11.01, 48.001]]


def write(folder, text=None, **changes):
    path = folder / "mission.yaml"
    path.write_text(text or yaml.safe_dump({**small_data(), **changes}))
    return path


def refusal(path, **overrides):
    with pytest.raises(InputError) as caught:
        load_mission(path, overrides)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def geojson(*lines, kind="LineString", **properties):
    geometries = [{"type": kind, "coordinates": line} for line in lines]
    features = [{"type": "Feature", "properties": properties, "geometry": g} for g in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


@pytest.mark.parametrize(("name", "routes"), [("paper", 2), ("city", 5)])
def test_bundled_missions_load_by_name(name, routes):
    assert len(load_mission(name).routes) == routes


def test_the_recorded_street_loads_as_it_is(data):
    mission = load_mission(data / "roosevelt" / "ample.yaml")
    lengths_m = {route.name: round(route.length_m) for route in mission.routes}
    assert (lengths_m, len(mission.earlier_drives)) == ({"west": 1421, "north": 1203}, 124)


def test_a_point_in_degrees_lands_where_its_metres_would():
    mission = small(uas__start={"lat": 48.001, "lon": 11.0})
    assert mission.start_m == pytest.approx((0, 111.19), abs=0.01)


def test_round_metres_that_happen_to_equal_the_origins_degrees_are_metres():
    assert small(uas__start=[48, 11]).start_m.tolist() == [48, 11]


def test_the_abort_site_is_the_landing_site_unless_given():
    assert small(sites={"landing": [5, 6]}).abort_sites_m.tolist() == [[5, 6]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  energy_j: 100000\n", "", "uas.energy_j: is required but missing"),
        (
            "energy_j: 100000",
            "enrgy_j: 100000",
            "uas.enrgy_j: unknown setting; did you mean 'energy_j'",
        ),
        (
            "format: 1",
            "format: 1\nkappa_j: 3",
            "line 2, kappa_j: unknown setting; did you mean 'risk.kappa_j'",
        ),
        ("energy_j: 100000", "energy_j: -5", "should be greater than 0, but is -5"),
        ("energy_j: 100000", "energy_j: .nan", "uas.energy_j: should be a number"),
        ("energy_j: 100000", "energy_j: yes", "uas.energy_j: should be a number"),
        ("energy_j: 100000", "energy_j: 100 kJ", "with a decimal point and no unit"),
        ("energy_j: 100000", "energy_j: 5000", "reserve_j (10000) exceeds energy_j (5000)"),
        ("energy_j: 100000", "energy_j: 1\n  energy_j: 2", "'energy_j' is already set on line"),
        ("  - [700, 200]\n", "", "routes[0].points: needs at least 2 entries, not 1"),
        ("[700, 200]", "[-400, 200]", "needs at least two different points"),
        ("hover_w: 400", "hover_w: 600", "power.empty draws more than power.loaded"),
        ("name: north", "name: east", "two routes are named 'east'"),
        ("start: [0, 0]", "start: here", "should be [east, north] in metres, or {lat, lon}"),
        ("start: [0, 0]", "start: {lat: 11, lon: 48}", "latitude and longitude are swapped"),
        ("start: [0, 0]", "start: [48.0012, 11.0003]", "uas.start: looks like degrees"),
        ("start: [0, 0]", "start: [11.0003, 48.0012]", "uas.start: looks like degrees"),
        ("format: 1", "format: 1\nrisk.kappa_j: 3", "nested, as `risk: {kappa_j: ...}`"),
        ("format: 1", "format: 1\npower: {}", "did you mean 'uas.power'"),
        ("format: 1", "format: 1\nfence: [0, 0, 1]", "should be one of a list of points"),
        ("format: 1", "format: 2", "line 1, format: is newer than this release"),
        ("format: 1", "format: 1\nwind_mps: [12, 0]", "makes no headway"),
        (
            "format: 1",
            "format: 1\nfence: [[1, 1], [9, 1], [9, 9]]",
            "uas.start: is not inside the fence",
        ),
        ("format: 1", "format: 1\nhistory: gone", "line 2, history: 'gone' does not exist"),
        ("format: 1", "format: 1\nsimulation: {route: west}", "should be one of east, north"),
        ("format: 1", "format: 1\nsimulation: {driver: paper}", "needs a history by time"),
        ("  start:", "\tstart:", "indent with spaces"),
        ("format: 1", "format: !!python/name:os.system", "could not determine a constructor"),
        ("format: 1", "format: " + "[" * 5000, "nested more than 20 deep"),
        ("format: 1", "format: &a [*a]", "nested more than 20 deep"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_gets_one_message_with_the_file_the_place_and_the_cause(
    tmp_path, old, new, message
):
    assert old in small_text()
    path = write(tmp_path, small_text().replace(old, new))
    assert refusal(path).startswith(f"{path}: ")
    assert message in refusal(path)


def test_aliases_that_expand_to_billions_are_refused(tmp_path):
    lines = ["a0: &a0 [0]"] + [f"a{i}: &a{i} [{f'*a{i - 1}, ' * 10}]" for i in range(1, 11)]
    assert "more than 200,000 values" in refusal(write(tmp_path, "\n".join(lines)))


@pytest.mark.parametrize(("spelling", "energy_j"), [("1.3e5", 130_000), ("0100000", 100_000)])
def test_numbers_mean_what_they_say_where_yaml_would_differ(tmp_path, spelling, energy_j):
    path = write(tmp_path, small_text().replace("100000", spelling))
    assert load_mission(path).settings.uas.energy_j == energy_j


def test_an_override_is_applied_and_a_misspelt_one_is_named():
    assert load_mission("paper", {"risk.kappa_j": 50}).settings.risk.kappa_j == 50
    assert "override of risk.kapa_j" in refusal("paper", **{"risk.kapa_j": 50})


def test_an_unknown_name_lists_the_bundled_missions():
    assert "nor a bundled mission (city, paper, sitl)" in refusal("papre")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [("utf-8", codecs.BOM_UTF8), ("utf-16-le", codecs.BOM_UTF16_LE), ("utf-16-be", b"")],
)
def test_files_saved_on_windows_load_the_same(tmp_path, encoding, mark, line_end):
    texts = {"routes.geojson": geojson(LINE, name="Königstraße")}
    texts["mission.yaml"] = yaml.safe_dump({**SMALL, "routes": "routes.geojson"})
    for name, text in texts.items():
        (tmp_path / name).write_bytes(mark + text.replace("\n", line_end).encode(encoding))
    mission = load_mission(tmp_path / "mission.yaml")
    assert (mission.routes[0].name, round(mission.routes[0].length_m)) == ("Königstraße", 746)
    assert mission.settings.uas == small().settings.uas


def test_a_repeated_point_takes_its_speed_limit_and_its_cover_with_it(tmp_path):
    line = [LINE[0], LINE[0], [11.005, 48.001, 520.0], LINE[1]]
    (tmp_path / "r.json").write_text(
        geojson([line], kind="MultiLineString", speed_limit_mps=[1, 2, 3], covered=[0, 1, 0])
    )
    route = load_mission(write(tmp_path, routes="r.json")).routes[0]
    assert (route.name, route.speed_limits_mps.tolist()) == ("route_1", [2, 3])
    assert route.covered.tolist() == [True, False]
    assert small().routes[0].covered.tolist() == [False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geojson([point[::-1] for point in LINE]), "latitude and longitude are swapped"),
        (geojson([[37.8, -122.3], [37.9, -122.3]]), "may be swapped"),
        (geojson(LINE[:1]), "feature 1, points: needs at least 2 entries"),
        (geojson([LINE], kind="Polygon"), "is a Polygon, but a route must be one LineString"),
        (geojson(LINE, speed_limit_mps=[5, 6]), "has 2 entries for 1 segments"),
        (geojson(LINE, name="a\x1b[2J"), "has a control character"),
        (geojson(), "holds no LineString"),
        ('{"type": "Feature",\n}', "line 2, column 1: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_routes_name_their_own_file(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    found = refusal(write(tmp_path, routes="r.json"))
    assert found.startswith(str(tmp_path / "r.json"))
    assert message in found


def test_routes_in_a_legacy_code_page_are_refused_and_not_garbled(tmp_path):
    (tmp_path / "r.json").write_bytes(geojson(LINE, name="Невский").encode("cp1251"))
    assert "is not text in utf-8" in refusal(write(tmp_path, routes="r.json"))


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
keys = st.sampled_from(["lat", "lon", "name", "points", "mean_mps", "x"])
values = st.recursive(scalars, lambda x: st.lists(x, max_size=3) | st.dictionaries(keys, x))


@given(st.data())
def test_any_value_for_any_setting_loads_or_is_refused_clearly(data):
    name = data.draw(st.sampled_from([each.name for each in declared_settings()]))
    try:
        mission, message = small(**{name: data.draw(values)}), ""
    except InputError as error:
        mission, message = None, str(error)
    assert np.isfinite(mission.start_m).all() if mission else message.count(": ") >= 1

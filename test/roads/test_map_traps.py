"""What a map says that is easy to miss."""

import json

import pytest
from support.maps import nodes_of, osm, place, routes, tags_xml
from support.missions import small

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.unpack import BLOCK_BYTES

SHORT, LONG = [11, 12, 13, 14, 15], [11, 12, 22, 23, 24, 14, 15]


def town(short_cut=None, gate=None, more=""):
    """Ways 1, 2 and 3 run straight through. Way 4 goes round way 2, and way 5 is a side road."""
    ways = [([11, 12], {}), ([12, 13, 14], short_cut or {}), ([14, 15], {}), (LONG[1:-1], {})]
    return osm([*ways, ([2, 12], {})], node_tags={13: gate or {}}, more=more)


def rule(via=("node", 12), onto=2, **tags):
    members = (("way", 1, "from"), (*via, "via"), ("way", onto, "to"))
    inner = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*each) for each in members)
    tags = {"type": "restriction", "restriction": "no_straight_on", **tags}
    return f'<relation id="9">{inner}{tags_xml({k: v for k, v in tags.items() if v})}</relation>'


def deleted(text, start):
    return text.replace(start, f"{start} action='delete' visible='true'")


SHUT = {
    "a deleted way": deleted(town(), '<way id="2"'),
    "a deleted node": deleted(town(), '<node id="13"'),
    **{
        kind: town(gate={"barrier": kind})
        for kind in ("fence", "chain", "stile", "turnstile", "wall")
    },
    "a locked gate": town(gate={"barrier": "gate", "locked": "yes"}),
    "impassable": town({"smoothness": "impassable"}),
    "a ban on motor vehicles": town(
        more=rule(restriction="", **{"restriction:motor_vehicle": "no_straight_on"})
    ),
    "a ban of the type for cars": town(more=rule(type="restriction:motorcar")),
    "a ban via a way": town(more=rule(("way", 2), 3)),
    "a duty via a way": town(more=rule(("way", 4), 3, restriction="only_straight_on")),
}
OPEN = {
    "a gate": town(gate={"barrier": "gate"}),
    "a toll booth": town(gate={"barrier": "toll_booth"}),
    "a chain that lets cars through": town(gate={"barrier": "chain", "motorcar": "yes"}),
    "a ban that exempts cars": town(more=rule(**{"except": "psv;motor_vehicle"})),
    "a ban on lorries": town(more=rule(type="restriction:hgv")),
    "a deleted ban": deleted(town(more=rule()), '<relation id="9"'),
}


@pytest.mark.parametrize("case", [*SHUT, *OPEN])
def test_the_short_cut_is_taken_only_where_a_car_can(tmp_path, case):
    best = routes(tmp_path, {**SHUT, **OPEN}[case], 11, 15)[0]
    assert nodes_of(best) == (LONG if case in SHUT else SHORT)


def test_a_ban_via_a_way_binds_only_those_who_drive_all_of_it(tmp_path):
    text = SHUT["a ban via a way"]
    assert nodes_of(routes(tmp_path, text, 2, 15)[0]) == [2, *SHORT[1:]]
    assert nodes_of(routes(tmp_path, text, 11, 14)[0]) == SHORT[:-1]
    assert nodes_of(routes(tmp_path, text, 15, 11)[0]) == SHORT[::-1]


def test_a_deletion_is_seen_where_it_straddles_two_blocks(tmp_path):
    before, way, after = SHUT["a deleted way"].partition('<way id="2" act')
    text = before + " " * (BLOCK_BYTES - len(before + way)) + way + after
    assert nodes_of(routes(tmp_path, text, 11, 15)[0]) == LONG


@pytest.mark.parametrize(
    ("zone", "limit_mps"),
    [
        ("DE:rural", 27.78),
        ("FR:rural", 22.22),
        ("RU:urban", 16.67),
        ("IT:urban", 13.89),
        ("GB:nsl_single", 26.82),
        ("GB:zone20", 8.94),
    ],
)
@pytest.mark.parametrize("key", ["maxspeed", "maxspeed:type"])
def test_a_zone_has_its_countrys_limit(tmp_path, key, zone, limit_mps):
    best = routes(tmp_path, town({key: zone}), 11, 15)[0]
    assert best["properties"]["speed_limit_mps"][1] == limit_mps


@pytest.mark.parametrize(
    "tags", [{"tunnel": "yes"}, {"tunnel": "building_passage"}, {"covered": "yes"}]
)
def test_a_covered_stretch_is_marked_all_the_way_into_the_mission(tmp_path, tags):
    (tmp_path / "routes").write_text(json.dumps(routes(tmp_path, town(tags), 11, 15)[0]))
    (route,) = small(origin={"lat": 40, "lon": -75}, routes=tmp_path / "routes").routes
    assert route.covered.tolist() == [False, True, True, False]


def test_a_download_that_broke_off_is_pointed_out(tmp_path, caplog):
    routes(tmp_path, town(more="<remark> runtime error: Query timed out </remark>"), 11, 15, 1)
    assert ["the map is incomplete" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("has_ids", [True, False])
def test_ways_may_carry_their_own_coordinates(tmp_path, has_ids):
    text = osm([(SHORT[:3], {}), (SHORT[2:], {})], missing=SHORT)
    for node in SHORT:
        where = f'lat="{place(node).lat:.7f}" lon="{place(node).lon:.7f}"'
        text = text.replace(f'ref="{node}"', f'ref="{node}" ' * has_ids + where)
    assert nodes_of(routes(tmp_path, text, 11, 15)[0]) == SHORT


def test_a_map_in_json_gets_advice(tmp_path):
    with pytest.raises(InputError, match=r"export XML, as by Overpass's \[out:xml\]"):
        routes(tmp_path, '{"version": 0.6, "elements": []}')
